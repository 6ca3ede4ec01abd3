/* Reading a request's body within the memory budget. */
#pragma once

#include "http/request.h"

/* On the loop: sets the effort that reading the body takes. */
void reading_start(Request *request);

typedef Status (*UploadReader)(const Upload *upload, void *out, Error *error);

/* On the pool: reserves the memory that reading takes, and reads. False with the reply set. */
bool reading_run(Request *request, UploadReader read, void *out);

/* On the pool: loads the job that `source` names, if the caller may see it. False with the reply
 * set. The caller frees the record either way. */
bool reading_load_source(Request *request, const char *id, bool with_result, JobRecord *job);
