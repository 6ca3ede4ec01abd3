/* The query of the job list. */
#pragma once

#include "http/request.h"

/* False with the reply set. The filter borrows from the request. */
bool list_filter_read(Request *request, JobFilter *filter);
