/* Points on a model, evenly spaced in its parameters, with directions and curvature. */
#pragma once

#include "exchange/exchange.h"
#include "geometry/model.h"

/* The query's `count` is the number along a curve, or along each direction of a face. */
Status samples_render(const Model *model, Query query, Buffer *json, Error *error);
