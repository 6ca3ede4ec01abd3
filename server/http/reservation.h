/* A request's share of the memory budget. On the thread that has the request. */
#pragma once

#include "http/request.h"

/* Takes memory from the budget until request_settle or the request's end. If there is none, sets
 * the reply and gives false. */
bool request_reserve(Request *request, size_t bytes);

/* Frees the body, and changes what the request has of the budget to `bytes`. */
void request_settle(Request *request, size_t bytes);
