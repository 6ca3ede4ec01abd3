/* JSON requests. The long arrays are read straight from the text; only options become a tree. */
#pragma once

#include "request/submitted.h"

/* By its first bytes: an instrument's file may start with "[Header]". */
bool json_body_matches(Bytes content);

/* An object with `points` or `curves` and options, or a bare array of points. */
Status json_body_read(Bytes content, Submitted *submitted, Error *error);
