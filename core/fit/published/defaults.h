/* The settings of the published searches, where a request gives none. */
#pragma once

#include "fit/options.h"

SearchOptions search_options_default(Kind kind, Method method);

/* The factor a generation that `alpha_decay` takes for a run of this length. */
double search_default_alpha_decay(size_t iterations);
