/* Handing a reply to libmicrohttpd. */
#pragma once

#include "http/request.h"

/* On the loop, inside libmicrohttpd's call. */
enum MHD_Result response_send(Request *request);
