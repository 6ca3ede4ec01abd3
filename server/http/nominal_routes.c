/* Storing, reading and deleting nominals. */
#include "http/handlers.h"
#include "http/reading.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "job/nominal.h"
#include "jobs/job_json.h"
#include "store/nominal_store.h"
#include "text/json_text.h"

#include <string.h>

static bool is_valid_name(const char *name) {
    static const char ALLOWED[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-";
    const size_t length = strspn(name, ALLOWED);
    return length > 0 && length <= NOMINAL_NAME_MAX && !name[length] && name[0] != '.';
}

static void render_entry(const NominalEntry *entry, Buffer *json) {
    char stored_at[TIMESTAMP_SIZE];
    clock_format(entry->stored_at, stored_at);
    buffer_text(json, "{");
    json_member_string(json, "name", entry->name.bytes);
    json_member_string(json, "digest", entry->digest.bytes);
    json_member_string(json, "stored_at", stored_at);
    json_member_count(json, "size", entry->size);
    buffer_format(json, ",%s", entry->description.bytes + strlen("{"));
}

static void reply_with_entry(Request *request, unsigned status, const NominalEntry *entry) {
    Buffer json = {0};
    render_entry(entry, &json);
    reply_json(request, status, &json);
}

static void reply_failure(Request *request, StoreResult result) {
    if (result == STORE_MISSING)
        reply_problem(request, MHD_HTTP_NOT_FOUND, REFUSAL_NONE, "There is no such nominal.");
    else if (result == STORE_FULL)
        reply_problem(request, MHD_HTTP_INSUFFICIENT_STORAGE, REFUSAL_SIZE,
                      "The store is at its limit of %d nominals. Delete one first.", NOMINALS_MAX);
    else
        reply_store_failure(request, result);
}

void nominal_put_start(Request *request) {
    request->effort = EFFORT_LARGE; /* even a short file is meshed and indexed */
    if (!is_valid_name(request->nominal))
        reply_invalid(request, "name",
                      "A nominal's name has up to %d letters, digits, '.', '_' and '-', and does "
                      "not start with '.'.",
                      NOMINAL_NAME_MAX);
    else if (request_argument(request, "source") &&
             (request->body.size > 0 || request->argument_count > 1))
        reply_invalid(
            request, "source",
            "With `source` the nominal is that job's model: send no file and no other option.");
}

static Status read_nominal(const Upload *upload, void *record, Error *error) {
    return nominal_prepare(upload, record, error);
}

/* False with the reply set. */
static bool take_from_job(Request *request, const char *id, NominalRecord *record) {
    JobRecord job;
    if (reading_load_source(request, id, true, &job)) {
        const StoredJob stored = job_as_stored(&job, NULL);
        Error error;
        if (job.state != JOB_SUCCEEDED)
            reply_no_model(request, &job);
        else if (nominal_prepare_from_job(&stored, record, &error))
            reply_error(request, &error);
    }
    job_record_free(&job);
    return !request->reply.status;
}

static bool is_within_limits(Request *request, const NominalRecord *record) {
    const size_t memory = service_job_memory(request->service);
    if (record->packed.size > NOMINAL_BYTES_MAX)
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_SIZE,
                      "Stored, the nominal takes %zu bytes; the limit is %d.", record->packed.size,
                      NOMINAL_BYTES_MAX);
    else if (request->service->config->workers > 0 && record->memory > memory)
        reply_problem(
            request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_MEMORY,
            "Using the nominal takes about %zu bytes of memory; --max-memory leaves %zu for jobs.",
            record->memory, memory);
    return !request->reply.status;
}

static void put(Request *request, const NominalRecord *record) {
    NominalEntry entry = {.size = record->packed.size, .memory = record->memory};
    buffer_text(&entry.name, request->nominal);
    buffer_text(&entry.digest, record->digest);
    buffer_text(&entry.description, record->description.bytes);
    const StoreResult result = store_put_nominal(request->service->store, &entry, &record->packed);
    if (result == STORE_OK || result == STORE_DUPLICATE)
        reply_with_entry(request, result == STORE_OK ? MHD_HTTP_CREATED : MHD_HTTP_OK, &entry);
    else
        reply_failure(request, result);
    nominal_entry_free(&entry);
}

void nominal_put_work(Request *request) {
    const char *source = request_argument(request, "source");
    NominalRecord record = {0};
    if (source ? take_from_job(request, source, &record)
               : reading_run(request, read_nominal, &record)) {
        request_settle(request, record.packed.size);
        if (is_within_limits(request, &record))
            put(request, &record);
    }
    nominal_record_free(&record);
    request_settle(request, 0);
}

void nominal_name_start(Request *request) {
    if (!is_valid_name(request->nominal))
        reply_failure(request, STORE_MISSING);
}

void nominal_read_work(Request *request) {
    NominalEntry entry;
    const StoreResult result =
        store_find_nominal(request->service->store, request->nominal, &entry);
    if (result == STORE_OK)
        reply_with_entry(request, MHD_HTTP_OK, &entry);
    else
        reply_failure(request, result);
    nominal_entry_free(&entry);
}

void nominal_delete_work(Request *request) {
    const StoreResult result = store_delete_nominal(request->service->store, request->nominal);
    if (result == STORE_OK)
        reply_constant(request, MHD_HTTP_NO_CONTENT, NULL, (Bytes){0});
    else
        reply_failure(request, result);
}

static void add_to_list(void *json, const NominalEntry *entry) {
    json_text_next(json);
    render_entry(entry, json);
}

void nominal_list_work(Request *request) {
    Buffer json = {0};
    buffer_text(&json, "{\"nominals\":[");
    const StoreResult result = store_list_nominals(request->service->store, add_to_list, &json);
    buffer_text(&json, "]}");
    if (result == STORE_OK)
        reply_json(request, MHD_HTTP_OK, &json);
    else
        reply_failure(request, result);
    buffer_free(&json);
}
