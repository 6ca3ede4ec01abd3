/* batten fit: the daemon's reading, fitting and exports, without its store. */
#include "command/commands.h"
#include "command/local_run.h"
#include "command/output_paths.h"
#include "command/scan_query.h"
#include "command/summary.h"
#include "job/nominal.h"
#include "jobs/job_json.h"
#include "process/capacity.h"
#include "process/clock.h"
#include "process/files.h"
#include "process/machine.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "Usage: batten fit FILE... [--OPTION VALUE]... [-o OUT]... [--json]\n"
    "Fit each scan in this process, without a daemon or a store.\n\n"
    "  --OPTION VALUE           any option of a job, such as --tolerance 0.03\n"
    "  --kind KIND              what to fit (auto; inspection with a nominal)\n"
    "  --nominal FILE           the shape to inspect against\n"
    "  --nominal.OPTION VALUE   how to read that file, such as --nominal.units m\n"
    "  -o OUT                   write an export; {} stands for the scan's name\n"
    "  --chord-tolerance VALUE  how far a mesh or a drawing may be from the model\n"
    "  --json                   print each job as a line of JSON\n\n"
    "The extension of OUT is one of " EXPORT_EXTENSIONS ".\n"
    "Exit status: 0 if all is well, 1 if a tolerance or verdict fails, 2 for bad input.\n";

#define NOMINAL_PREFIX "nominal."

typedef struct {
    CommandLine line;
    OutputPattern outputs[OUTPUTS_MAX];
    size_t output_count;
    Argument chord_tolerance;
    bool as_json;
    char nominal_name[65];
    NominalRecord nominal;
    size_t memory;
    Crew *crew;
} Fitting;

/* The option `nominal` takes a name, as the daemon has it. */
static void name_nominal(Fitting *fitting, const char *path) {
    char *name = fitting->nominal_name;
    snprintf(name, sizeof fitting->nominal_name, "%s", file_base_name(path));
    for (char *c = name; *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '-' && !(*c == '.' && c > name))
            *c = '_';
    fitting->line.options[fitting->line.option_count++] = (Argument){"nominal", name};
}

static Status read_nominal(Fitting *fitting, const char *path, Error *error) {
    CommandLine *line = &fitting->line;
    Argument *own = calloc(line->option_count + 1, sizeof *own);
    size_t own_count = 0, kept = 0;
    for (size_t i = 0; own && i < line->option_count; i++) {
        const Argument option = line->options[i];
        if (strncmp(option.name, NOMINAL_PREFIX, strlen(NOMINAL_PREFIX)) == 0)
            own[own_count++] = (Argument){option.name + strlen(NOMINAL_PREFIX), option.value};
        else
            line->options[kept++] = option;
    }
    line->option_count = kept;
    name_nominal(fitting, path);
    Buffer content = {0};
    Status status = own ? file_read(path, &content, error) : FAIL_NO_MEMORY(error);
    const Upload upload = {.body = {content.bytes, content.size},
                           .query = {own, own_count},
                           .max_bytes = fitting->memory / 8};
    if (status == STATUS_OK)
        status = nominal_prepare(&upload, &fitting->nominal, error);
    buffer_free(&content);
    free(own);
    return status;
}

static Status read_own_options(Fitting *fitting, const char *nominal, Error *error) {
    CommandLine *line = &fitting->line;
    if (line->operand_count == 0)
        return FAIL(error, STATUS_INVALID, NULL,
                    "Name a scan to fit; `batten fit --help` shows how.");
    const char *json = command_line_take(line, "json");
    fitting->as_json = json && strcmp(json, "false") != 0;
    fitting->chord_tolerance =
        (Argument){"chord_tolerance", command_line_take(line, "chord_tolerance")};
    for (const char *text; (text = command_line_take(line, "output"));) {
        if (fitting->output_count == OUTPUTS_MAX)
            return FAIL(error, STATUS_INVALID, NULL, "-o may be given %d times.", OUTPUTS_MAX);
        if (output_pattern_read(text, &fitting->outputs[fitting->output_count++], error))
            return error->status;
    }
    return output_paths_check(fitting->outputs, fitting->output_count, line->operands,
                              line->operand_count, nominal, error);
}

static Status start_crew(Fitting *fitting, Error *error) {
    Capacity capacity = {.workers = machine_cores(), .memory = machine_memory()};
    if (capacity_prepare(&capacity, error))
        return error->status;
    fitting->memory = capacity.memory;
    fitting->crew = crew_create(capacity.workers);
    if (!fitting->crew)
        return FAIL_NO_MEMORY(error);
    crew_enter(fitting->crew);
    return STATUS_OK;
}

static Status submit(const Fitting *fitting, const char *path, Submission *submission,
                     Error *error) {
    Buffer content = {0};
    ScanQuery query = {0};
    Status status = file_read(path, &content, error);
    const Bytes body = {content.bytes, content.size};
    if (status == STATUS_OK && body.size == 0)
        status = FAIL(error, STATUS_UNREADABLE, NULL, "The file is empty.");
    if (status == STATUS_OK)
        status = scan_query_make(&fitting->line, file_base_name(path), body, &query, error);
    const Upload upload = {
        .body = body, .query = {query.items, query.count}, .max_bytes = fitting->memory / 8};
    if (status == STATUS_OK)
        status = submission_prepare(&upload, submission, error);
    free(query.items);
    buffer_free(&content);
    return status;
}

static Status make_job(const Fitting *fitting, const char *path, JobRecord *job, Error *error) {
    Submission submission = {0};
    if (submit(fitting, path, &submission, error))
        return error->status;
    const JobId id = job_id_new();
    *job = job_from_submission(&id, &submission);
    submission_free(&submission);
    job->created_at = clock_unix_ms();
    if (job->nominal.size && !fitting->nominal.packed.size)
        return FAIL(error, STATUS_INVALID, "nominal", "Name the nominal's file with --nominal.");
    if (job->nominal.size) {
        buffer_text(&job->nominal_digest, fitting->nominal.digest);
        buffer_append(&job->nominal_packed, fitting->nominal.packed.bytes,
                      fitting->nominal.packed.size);
    }
    const size_t needed = job->memory + fitting->nominal.memory;
    if (needed > fitting->memory)
        return FAIL(error, STATUS_TOO_LARGE, NULL,
                    "The fit needs about %zu bytes of memory, and there are %zu.", needed,
                    fitting->memory);
    return job_record_incomplete(job) ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

static ExitCode write_output(const Fitting *fitting, const OutputPattern *pattern, const char *scan,
                             const JobRecord *job) {
    char finished_at[TIMESTAMP_SIZE], path[PATH_MAX];
    clock_format(job->finished_at, finished_at);
    output_path(pattern, scan, path);
    const StoredJob stored = job_as_stored(job, finished_at);
    const Observer observer = local_observer(fitting->crew);
    const Query query = {&fitting->chord_tolerance,
                         fitting->chord_tolerance.value &&
                             export_takes_chord_tolerance(pattern->name)};
    Output output;
    Error error;
    Status status = job_output_render(&stored, pattern->name, query, &observer, &output, &error);
    if (status == STATUS_OK)
        status = file_replace(path, &output.body, &error);
    buffer_free(&output.body);
    if (status == STATUS_OK && !fitting->as_json)
        command_say(stdout, "  wrote %s", path);
    return status == STATUS_OK ? EXIT_GOOD : command_complain(path, &error);
}

static ExitCode report(const Fitting *fitting, const char *path, const JobRecord *job) {
    Buffer text = {0};
    job_json_render(job, true, &text);
    json_t *json = text.failed ? NULL : json_loads(text.bytes, JSON_DECODE_INT_AS_REAL, NULL);
    ExitCode code = summary_exit_code(json);
    if (!json)
        command_say(stderr, "batten: %s: There is not enough memory.", path);
    else if (!fitting->as_json || job->state != JOB_SUCCEEDED)
        summary_print(path, json);
    if (json && fitting->as_json && (puts(text.bytes) < 0 || fflush(stdout) != 0))
        code = EXIT_TROUBLE;
    json_decref(json);
    buffer_free(&text);
    return code;
}

static ExitCode fit_file(const Fitting *fitting, const char *path) {
    JobRecord job = {0};
    Error error;
    ExitCode code;
    if (make_job(fitting, path, &job, &error)) {
        code = command_complain(path, &error);
    } else {
        local_run(fitting->crew, file_base_name(path), &job);
        code = report(fitting, path, &job);
    }
    for (size_t i = 0; i < fitting->output_count && job.state == JOB_SUCCEEDED; i++)
        code = exit_worst(code, write_output(fitting, &fitting->outputs[i], path, &job));
    job_record_free(&job);
    return code;
}

static ExitCode fit_files(Fitting *fitting) {
    const char *nominal = command_line_take(&fitting->line, "nominal");
    Error error;
    if (read_own_options(fitting, nominal, &error) || start_crew(fitting, &error))
        return command_complain(NULL, &error);
    if (nominal && read_nominal(fitting, nominal, &error))
        return command_complain(nominal, &error);
    ExitCode code = EXIT_GOOD;
    for (size_t i = 0; i < fitting->line.operand_count; i++)
        code = exit_worst(code, fit_file(fitting, fitting->line.operands[i]));
    return code;
}

ExitCode fit_command(int count, char *const *words) {
    Fitting fitting = {0};
    Error error;
    ExitCode code = EXIT_GOOD;
    if (command_line_read(count, words, " json ", &fitting.line, &error))
        code = command_complain(NULL, &error);
    else if (fitting.line.help)
        fputs(USAGE, stdout);
    else
        code = fit_files(&fitting);
    if (fitting.crew)
        crew_destroy(fitting.crew);
    nominal_record_free(&fitting.nominal);
    command_line_free(&fitting.line);
    return code;
}
