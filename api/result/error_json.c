#include "result/error_json.h"

#include "text/json_text.h"

static const struct {
    int status;
    const char *title;
} TITLES[] = {
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {408, "Request Timeout"},
    {409, "Conflict"},
    {413, "Content Too Large"},
    {415, "Unsupported Media Type"},
    {422, "Unprocessable Content"},
    {429, "Too Many Requests"},
    {431, "Request Header Fields Too Large"},
    {500, "Internal Server Error"},
    {503, "Service Unavailable"},
    {507, "Insufficient Storage"},
};

int problem_http_status(Status status) {
    static const int HTTP_STATUSES[] = {
        [STATUS_OK] = 200,        [STATUS_UNREADABLE] = 400, [STATUS_INVALID] = 422,
        [STATUS_TOO_LARGE] = 413, [STATUS_NOT_FOUND] = 404,  [STATUS_NO_MEMORY] = 503,
        [STATUS_CANCELLED] = 503, [STATUS_INTERNAL] = 500,
    };
    return HTTP_STATUSES[status];
}

void problem_render(int http_status, const Error *error, Buffer *json) {
    const char *title = "Error";
    for (size_t i = 0; i < sizeof TITLES / sizeof *TITLES; i++)
        if (TITLES[i].status == http_status)
            title = TITLES[i].title;
    buffer_text(json, "{\"type\":\"about:blank\"");
    json_member_string(json, "title", title);
    json_member_count(json, "status", (size_t)http_status);
    json_member_string(json, "detail", error->message);
    if (error->field[0])
        json_member_string(json, "field", error->field);
    if (error->line > 0)
        json_member_count(json, "line", error->line);
    buffer_text(json, "}");
}
