/* Filling in a request's reply, on the thread that has the request. Each replaces an earlier one.
 */
#pragma once

#include "http/request.h"

/* Takes over the caller's hold. NULL stands for memory having run out. */
void reply_text(Request *request, unsigned status, const char *media_type, SharedText *text);

/* Takes the buffer's bytes. */
void reply_json(Request *request, unsigned status, Buffer *json);

/* The bytes must outlive the request. `media_type` may be NULL without any. */
void reply_constant(Request *request, unsigned status, const char *media_type, Bytes body);

/* A 200 whose body is an open file, which the reply takes over. */
void reply_file(Request *request, const char *media_type, int file, size_t size);

/* Adds a header, after the reply has been set. */
void reply_header(Request *request, const char *name, const char *value);

/* The bytes that the reply holds, an event stream's first event included. */
size_t reply_memory(const Request *request);

void reply_free(Reply *reply);

/* ---- Problems ---- */

void reply_error(Request *request, const Error *error);
void reply_problem(Request *request, unsigned status, Refusal refusal, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* 422, blaming a query argument or a header. */
void reply_invalid(Request *request, const char *field, const char *format, ...) PRINTF_LIKE(3, 4);

/* For any result but STORE_OK and STORE_DUPLICATE. */
void reply_store_failure(Request *request, StoreResult result);
void reply_no_model(Request *request, const JobRecord *job);
void reply_body_too_large(Request *request);
void reply_stopping(Request *request);

/* The budget does not have `needed` bytes; the allocator had none. */
void reply_no_memory(Request *request, size_t needed);
void reply_out_of_memory(Request *request);
