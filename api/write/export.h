/* Models as CAD files. */
#pragma once

#include "geometry/brep/brep.h"
#include "write/export_options.h"

/* The media type of "step", "iges", "dxf", "svg", "nc", "stl" or "obj"; NULL for any other
 * extension. */
const char *export_media_type(const char *extension);

/* STATUS_INVALID, naming the formats that can, if this one cannot hold the model. */
Status export_model(const Model *model, const char *extension, const ExportOptions *options,
                    Buffer *out, Error *error);

/* The same for a B-rep with its shells, whose splines are polynomial. */
Status export_brep(const Brep *brep, const char *extension, const ExportOptions *options,
                   Buffer *out, Error *error);
