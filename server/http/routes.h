/* The table of routes. */
#pragma once

#include "http/request.h"

/* Sets the request's route, ids and output name; or replies 404 or 405. */
void routes_match(Request *request);
