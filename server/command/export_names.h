/* Which of a job's outputs a file's extension stands for. */
#pragma once

#include "job/job.h"

#define EXPORT_EXTENSIONS "step, iges, dxf, svg, stl, obj, nc, json, csv, ply and html"

enum { EXPORT_NAME_SIZE = 32 };

/* Such as "model.step" for "STP", or "report.html" for "html". */
Status export_name_for(const char *extension, char name[EXPORT_NAME_SIZE], Error *error);

bool export_takes_chord_tolerance(const char *name);
