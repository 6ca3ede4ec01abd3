/* A nominal from an uploaded file. */
#pragma once

#include "exchange/exchange.h"
#include "nominal/nominal_source.h"

/* Free the source whatever the status. */
Status nominal_read(const Upload *upload, NominalSource *source, Error *error);
