/* A JSON body or a multipart form, through a preview and a submission. Whatever comes back must be
 * JSON that an independent parser accepts. */
#include "fuzz.h"
#include "job/job.h"

#include <jansson.h>
#include <string.h>

static void require_json(const Buffer *text) {
    json_t *value =
        json_loadb(text->bytes, text->size, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, NULL);
    REQUIRE(value);
    json_decref(value);
}

static void require_problem(Status status, const Error *error) {
    REQUIRE(status != STATUS_INTERNAL && error->message[0]);
    Buffer problem = {0};
    problem_render(problem_http_status(status), error, &problem);
    require_json(&problem);
    buffer_free(&problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const bool is_form = strcmp(FUZZ_NAME, "multipart") == 0;
    const Upload upload = {.body = {(const char *)data, size},
                           .content_type = is_form ? "multipart/form-data; boundary=B" : NULL,
                           .max_bytes = 1 << 16};
    Buffer preview = {0};
    Error error = {0};
    Status status = preview_render(&upload, &preview, &error);
    if (status)
        require_problem(status, &error);
    else
        require_json(&preview);
    buffer_free(&preview);

    Submission submission = {0};
    status = submission_prepare(&upload, &submission, &error);
    if (status) {
        require_problem(status, &error);
    } else {
        require_json(&submission.options);
        require_json(&submission.input);
        require_json(&submission.warnings);
        submission_free(&submission);
    }
    return is_form || (size > 0 && data[0] == '{') ? 0 : -1;
}
