/* A nominal from a fitted model. */
#pragma once

#include "geometry/model.h"
#include "nominal/nominal_source.h"

/* Surfaces keep their true faces; curves become fine polylines. Free the source whatever the
 * status. */
Status nominal_from_model(const Model *model, NominalSource *source, Error *error);
