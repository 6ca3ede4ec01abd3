/* multipart/form-data (RFC 7578), from the whole body. */
#pragma once

#include "request/submitted.h"

bool multipart_matches(const char *content_type);

/* Adds the fields to `submitted`, empty ones aside. `file` views the file within the body. */
Status multipart_read(Bytes body, const char *content_type, Submitted *submitted, Bytes *file,
                      Error *error);
