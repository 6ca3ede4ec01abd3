#include "command/courier.h"

#include "command/scan_query.h"
#include "command/summary.h"
#include "process/files.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Jobs start in turn, so behind this many that have not ended, few have. */
enum { UNENDED_ASKED_MAX = 8 };

static const double PATIENCE = 300; /* seconds of silence, as while a large export is made */

typedef struct {
    long status;
    Buffer body;
} Answer;

/* Such an answer says something about this scan or job. Any other is the server's or the
 * settings' trouble, and is waited out. */
static bool is_final(long status) {
    return status == 200 || status == 201 || status == 400 || status == 409 || status == 413 ||
           status == 422 || status == 500 || status == 507;
}

static void describe(const Answer *answer, Error *error) {
    json_t *problem = json_loadb(answer->body.bytes, answer->body.size, 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    error_describe(error, STATUS_INTERNAL, NULL, "The server answers %ld. %s", answer->status,
                   detail ? detail : "");
    json_decref(problem);
}

/* Frees the URL. A proxy's 404 is told from the daemon's by its words. */
static Status call(Courier *courier, Buffer *url, const char *key, const Bytes *body,
                   Answer *answer, Error *error) {
    const char *headers[4] = {"Content-Type: application/octet-stream"}, **next = headers + 1;
    if (key)
        *next++ = key;
    *next = courier->authorization.bytes;
    const HttpCall request = {.url = url->bytes,
                              .headers = headers,
                              .body = body,
                              .patience = PATIENCE,
                              .go_on = courier->go_on,
                              .context = courier->context};
    Error cause;
    (void)FAIL_NO_MEMORY(&cause);
    *answer = (Answer){0};
    answer->status = url->failed ? 0 : http_call(courier->client, &request, &answer->body, &cause);
    buffer_free(url);
    if (answer->status == 0)
        return FAIL(error, STATUS_INTERNAL, NULL, "The server cannot be reached: %s",
                    cause.message);
    describe(answer, error);
    const bool job_is_gone = answer->status == 404 && strstr(error->message, "no such job");
    return is_final(answer->status) || job_is_gone ? STATUS_OK : error->status;
}

/* ---- Posting ---- */

static void append_argument(Buffer *url, const char *name, const char *value) {
    buffer_text(url, url->size && strchr(url->bytes, '?') ? "&" : "?");
    http_append_escaped(url, name);
    buffer_text(url, "=");
    http_append_escaped(url, value);
}

/* The key stands for the file's name, its content and the options. */
static Status send_scan(Courier *courier, const char *entry, const char *name, Bytes scan,
                        Answer *answer, Error *error) {
    ScanQuery query;
    if (scan_query_make(courier->line, name, scan, &query, error))
        return error->status;
    Buffer url = {0};
    buffer_format(&url, "%s/v1/jobs", courier->server);
    const size_t query_start = url.size;
    for (size_t i = 0; i < query.count; i++)
        append_argument(&url, query.items[i].name, query.items[i].value);
    free(query.items);
    char options[DIGEST_TEXT_SIZE] = "", key[256];
    url.failed = url.failed ||
                 !digest_text((Bytes){url.bytes + query_start, url.size - query_start}, options);
    snprintf(key, sizeof key, "Idempotency-Key: watch%.65s-%.16s", entry + strcspn(entry, "-"),
             options);
    return call(courier, &url, key, &scan, answer, error);
}

static Status note_job(const Courier *courier, const char *entry, const char *name,
                       const Answer *answer, Error *error) {
    json_t *job = json_loadb(answer->body.bytes, answer->body.size, JSON_DECODE_INT_AS_REAL, NULL);
    const char *id = json_string_value(json_object_get(job, "id"));
    Buffer note = {0};
    buffer_append(&note, name, strlen(name) + 1);
    http_append_escaped(&note, id ? id : "");
    const Status status =
        id ? ledger_put(courier->ledger, SHELF_POSTED, entry, &note, error)
           : FAIL(error, STATUS_INTERNAL, NULL, "The server's answer is not a job.");
    buffer_free(&note);
    json_decref(job);
    return status ? status : ledger_remove(courier->ledger, SHELF_OUTBOX, entry, error);
}

static void output_path(const Courier *courier, const char *name, const char *extension,
                        char path[PATH_MAX]) {
    enum { ENDING_MAX = 20 };
    snprintf(path, PATH_MAX, "%s/%.*s.%s", courier->output, NAME_MAX - ENDING_MAX, name, extension);
}

/* What an earlier scan of that name left must not pass for this one's. */
static void clear_outputs(const Courier *courier, const char *name) {
    for (size_t i = 0; courier->output && i <= courier->export_count; i++) {
        char path[PATH_MAX];
        output_path(courier, name, i == 0 ? "job.json" : courier->exports[i - 1].extension, path);
        unlink(path);
    }
}

static Status post(Courier *courier, const char *entry, Error *error) {
    Buffer content = {0};
    Answer answer = {0};
    Status status = ledger_get(courier->ledger, SHELF_OUTBOX, entry, &content, error);
    const char *name = content.bytes;
    if (status == STATUS_OK) {
        const size_t start = strlen(name) + 1;
        status = send_scan(courier, entry, name, (Bytes){name + start, content.size - start},
                           &answer, error);
    }
    if (status == STATUS_OK && answer.status < 300) {
        status = note_job(courier, entry, name, &answer, error);
    } else if (status == STATUS_OK) {
        courier->worst = command_complain(name, error);
        clear_outputs(courier, name);
        status = ledger_move(courier->ledger, SHELF_OUTBOX, SHELF_REFUSED, entry, error);
    }
    buffer_free(&answer.body);
    buffer_free(&content);
    return status;
}

/* ---- Fetching ---- */

static Status save_export(Courier *courier, const char *name, const char *id, const Export *export,
                          Error *error) {
    Buffer url = {0};
    buffer_format(&url, "%s/v1/jobs/%s/%s", courier->server, id, export->name);
    if (courier->chord_tolerance && export_takes_chord_tolerance(export->name))
        append_argument(&url, "chord_tolerance", courier->chord_tolerance);
    char path[PATH_MAX];
    output_path(courier, name, export->extension, path);
    Answer answer;
    Status status = call(courier, &url, NULL, NULL, &answer, error);
    if (status == STATUS_OK && answer.status == 200)
        status = file_replace(path, &answer.body, error);
    else if (status == STATUS_OK)
        courier->worst = command_complain(path, error);
    buffer_free(&answer.body);
    return status;
}

/* The job's own file comes last, and so says that the others are there. */
static Status save_results(Courier *courier, const char *name, const char *id, const json_t *job,
                           const Buffer *text, Error *error) {
    const ExitCode code = summary_exit_code(job);
    clear_outputs(courier, name);
    for (size_t i = 0; i < courier->export_count && code != EXIT_TROUBLE; i++)
        if (save_export(courier, name, id, &courier->exports[i], error))
            return error->status;
    if (courier->output) {
        char path[PATH_MAX];
        output_path(courier, name, "job.json", path);
        if (file_replace(path, text, error))
            return error->status;
    }
    summary_print(name, job);
    courier->worst = exit_worst(courier->worst, code);
    return STATUS_OK;
}

static Status fetch(Courier *courier, const char *name, const char *id, bool *ended, Error *error) {
    Buffer url = {0};
    buffer_format(&url, "%s/v1/jobs/%s", courier->server, id);
    Answer answer;
    Status status = call(courier, &url, NULL, NULL, &answer, error);
    json_t *job = json_loadb(answer.body.bytes, answer.body.size, JSON_DECODE_INT_AS_REAL, NULL);
    *ended = answer.status != 200 || json_is_string(json_object_get(job, "finished_at"));
    if (status == STATUS_OK && answer.status != 200) {
        courier->worst = command_complain(name, error);
        clear_outputs(courier, name);
    } else if (status == STATUS_OK && *ended) {
        status = save_results(courier, name, id, job, &answer.body, error);
    }
    json_decref(job);
    buffer_free(&answer.body);
    return status;
}

/* Scans of one name are saved in their order, so that the last one's files stay. */
static Status collect(Courier *courier, const char *entry, json_t *unended, Error *error) {
    Buffer note = {0};
    bool ended = false;
    Status status = ledger_get(courier->ledger, SHELF_POSTED, entry, &note, error);
    const char *name = note.bytes;
    if (status == STATUS_OK && !json_object_get(unended, name))
        status = fetch(courier, name, name + strlen(name) + 1, &ended, error);
    if (status == STATUS_OK && ended)
        status = ledger_remove(courier->ledger, SHELF_POSTED, entry, error);
    else if (status == STATUS_OK && json_object_set_new_nocheck(unended, name, json_true()) != 0)
        status = FAIL_NO_MEMORY(error);
    courier->open -= status == STATUS_OK && ended;
    buffer_free(&note);
    return status;
}

static Status post_all(Courier *courier, Error *error) {
    Names outbox;
    Status status = ledger_list(courier->ledger, SHELF_OUTBOX, &outbox, error);
    for (size_t i = 0; i < outbox.count && status == STATUS_OK && courier->go_on(courier->context);
         i++)
        status = post(courier, outbox.items[i]->d_name, error);
    names_free(&outbox);
    return status;
}

static Status collect_all(Courier *courier, Error *error) {
    Names posted;
    json_t *unended = json_object();
    Status status = ledger_list(courier->ledger, SHELF_POSTED, &posted, error);
    courier->open = posted.count;
    for (size_t i = 0;
         i < posted.count && status == STATUS_OK && json_object_size(unended) < UNENDED_ASKED_MAX &&
         courier->go_on(courier->context);
         i++)
        status = collect(courier, posted.items[i]->d_name, unended, error);
    json_decref(unended);
    names_free(&posted);
    return status;
}

/* A full queue refuses posts, but still has results to give. */
Status courier_round(Courier *courier, Error *error) {
    Error posting;
    const Status posted = post_all(courier, &posting);
    Status status = collect_all(courier, error);
    Names outbox = {0};
    if (status == STATUS_OK)
        status = ledger_list(courier->ledger, SHELF_OUTBOX, &outbox, error);
    courier->open += outbox.count;
    names_free(&outbox);
    if (posted)
        *error = posting;
    return posted ? posted : status;
}
