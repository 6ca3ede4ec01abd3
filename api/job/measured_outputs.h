/* The outputs that measure the scan against the model again. */
#pragma once

#include "job/output_source.h"

Status output_deviations_json(Source *source, Output *output, Error *error);
Status output_deviations_csv(Source *source, Output *output, Error *error);
Status output_deviations_ply(Source *source, Output *output, Error *error);
Status output_report(Source *source, Output *output, Error *error);
