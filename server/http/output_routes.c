/* What is made from stored jobs on demand: points, deviations, samples, files and comparisons.
 * An output takes two steps: a look at the job, which tells how long it may take, and the making.
 */
#include "http/handlers.h"
#include "http/offload.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "http/spool.h"
#include "http/wait.h"
#include "job/output_cost.h"
#include "jobs/job_json.h"
#include "process/clock.h"
#include "store/nominal_store.h"

#include <string.h>

/* An output that takes more memory than this may also take seconds. */
enum { LARGE_OUTPUT = 8 << 20 };

/* A file that is opened directly must not be able to run or fetch anything as this origin. */
static const char POLICY[] = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
                             "base-uri 'none'; form-action 'none'";

static Query query_of(const Request *request) {
    return (Query){.items = request->arguments, .count = request->argument_count};
}

/* False with the reply set. The caller frees the record either way. */
static bool load(Request *request, const JobId *id, bool must_have_succeeded, bool with_result,
                 JobRecord *job) {
    const StoreResult result = store_load(request->service->store, id, with_result, job);
    if (result != STORE_OK) {
        reply_store_failure(request, result);
        return false;
    }
    if (!must_have_succeeded || job->state == JOB_SUCCEEDED)
        return true;
    request->job_pending = !job_state_ended(job->state);
    reply_no_model(request, job);
    return false;
}

static bool needs_nominal(const Request *request, const JobRecord *job) {
    return job->nominal.size && job_output_needs(request->output).needs_result &&
           strcmp(request->output, "model.json") != 0;
}

static StopReason stop_if_unwanted(void *context) {
    const Request *request = context;
    return request->abandoned || request->service->stopping ? STOP_CANCEL : STOP_NONE;
}

static void borrow_workers(void *request, size_t count, ParallelTask task, void *argument) {
    crew_run(((Request *)request)->service->crew, count, task, argument);
}

static void add_headers(Request *request, const Output *output) {
    reply_header(request, "Content-Security-Policy", POLICY);
    if (output->file_name[0]) {
        char disposition[sizeof output->file_name + 32];
        const bool is_page = strncmp(output->media_type, "text/html", strlen("text/html")) == 0;
        snprintf(disposition, sizeof disposition, "%s; filename=\"%s\"",
                 is_page ? "inline" : "attachment", output->file_name);
        reply_header(request, "Content-Disposition", disposition);
    }
}

static void render(Request *request, const JobRecord *job) {
    char finished_at[TIMESTAMP_SIZE];
    clock_format(job->finished_at, finished_at);
    const StoredJob stored = job_as_stored(job, finished_at);
    const Observer observer = {
        .context = request, .stop = stop_if_unwanted, .parallel_for = borrow_workers};
    Spool spool;
    spool_init(&spool, request);
    Output output = {0};
    Error error;
    crew_enter(request->service->crew);
    const Status status = job_output_stream(&stored, request->output, query_of(request), &observer,
                                            &spool.drain, &output, &error);
    crew_leave(request->service->crew);
    if (strstr(request->route->pattern, "/files/"))
        output.media_type = "application/octet-stream";
    if (status == STATUS_OK)
        spool_reply(&spool, output.media_type, &output.body);
    else if (!request->reply.status)
        reply_error(request, &error);
    if (request->reply.status == MHD_HTTP_OK)
        add_headers(request, &output);
    buffer_free(&output.body);
    spool_free(&spool);
}

static bool load_geometry(Request *request, JobRecord *job) {
    Store *store = request->service->store;
    StoreResult result =
        job_output_needs(request->output).needs_scan ? store_load_scan(store, job) : STORE_OK;
    if (result == STORE_OK && needs_nominal(request, job))
        result = store_load_nominal(store, job);
    if (result != STORE_OK)
        reply_store_failure(request, result);
    return result == STORE_OK;
}

static void make(Request *request) {
    const bool needs_result = job_output_needs(request->output).needs_result;
    JobRecord job = {0};
    if (!stop_if_unwanted(request) && request_reserve(request, request->output_memory) &&
        load(request, &request->id, needs_result, needs_result, &job) &&
        load_geometry(request, &job))
        render(request, &job);
    job_record_free(&job);
    if (request->reply.status != MHD_HTTP_OK && request->service->stopping)
        reply_stopping(request);
    else if (request->reply.status != MHD_HTTP_OK && request->abandoned)
        reply_problem(request, MHD_HTTP_REQUEST_TIMEOUT, REFUSAL_NONE,
                      "The client closed its connection before the answer was made.");
    request_settle(request, reply_memory(request));
}

void output_start(Request *request) {
    wait_read_argument(request);
    if (!request->reply.status && request->wait > 0)
        wait_watch(request, true);
}

static void estimate(Request *request, const JobRecord *job) {
    size_t nominal = 0;
    const StoreResult result = needs_nominal(request, job)
                                   ? store_measure_nominal(request->service->store, job, &nominal)
                                   : STORE_OK;
    if (result != STORE_OK) {
        reply_store_failure(request, result);
        return;
    }
    const OutputCost cost =
        job_output_cost(request->output, query_of(request), job->input.bytes, job->scan_size);
    request->output_memory = cost.memory + nominal;
    request->effort =
        cost.is_open_ended || request->output_memory > LARGE_OUTPUT ? EFFORT_LARGE : EFFORT_SMALL;
    if (strcmp(request->output, "model.json") == 0)
        request->effort = EFFORT_NONE;
}

void output_work(Request *request) {
    reply_free(&request->reply);
    request->job_pending = false;
    JobRecord job;
    if (load(request, &request->id, job_output_needs(request->output).needs_result, false, &job))
        estimate(request, &job);
    job_record_free(&job);
}

void output_finish(Request *request) {
    if (!request->reply.status) {
        request->may_be_abandoned = true;
        request_offload(request, request->effort, make, request_resume);
    } else if (!wait_and_repeat(request)) {
        request_resume(request);
    }
}

void compare_work(Request *request) {
    JobRecord first, second = {0};
    if (load(request, &request->id, true, true, &first) &&
        load(request, &request->other_id, true, true, &second)) {
        const StoredJob a = job_as_stored(&first, NULL), b = job_as_stored(&second, NULL);
        Buffer json = {0};
        Error error;
        if (job_compare_render(&a, &b, query_of(request), &json, &error))
            reply_error(request, &error);
        else
            reply_json(request, MHD_HTTP_OK, &json);
        buffer_free(&json);
    }
    job_record_free(&first);
    job_record_free(&second);
}
