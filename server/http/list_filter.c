#include "http/list_filter.h"

#include "http/ownership.h"
#include "http/reply.h"
#include "options/name_match.h"
#include "options/terms.h"

#include <stdlib.h>
#include <string.h>

enum { LIST_DEFAULT = 50, LIST_MAX = 1000 };

/* Zero unless the text is a positive whole number. */
static int64_t parse_positive(const char *text) {
    const size_t digits = strspn(text, "0123456789");
    return text[digits] || digits > 18 ? 0 : strtoll(text, NULL, 10);
}

static bool is_utf8(const char *text) {
    json_t *string = json_string(text);
    const bool valid = string != NULL;
    json_decref(string);
    return valid;
}

static const char *read_text(Request *request, const char *name) {
    const char *text = request_argument(request, name);
    if (text && !is_utf8(text))
        reply_invalid(request, name, "%s is not valid UTF-8.", name);
    return text;
}

static const char *read_choice(Request *request, const char *name, const char *const *choices) {
    const char *text = request_argument(request, name);
    for (const char *const *choice = choices; text && *choice; choice++)
        if (strcmp(text, *choice) == 0)
            return text;
    if (text) {
        char list[NAME_LIST_SIZE];
        names_join(choices, ~0U, list);
        reply_invalid(request, name, "%s is one of %s.", name, list);
    }
    return NULL;
}

static void read_metadata(Request *request, JobFilter *filter) {
    for (size_t i = 0; i < request->argument_count; i++) {
        const Argument *pair = &request->arguments[i];
        if (strncmp(pair->name, METADATA_PREFIX, strlen(METADATA_PREFIX)) != 0)
            continue;
        if (filter->metadata_count == FILTER_PAIRS_MAX) {
            reply_invalid(request, "metadata", "The list takes up to %d pairs of metadata.",
                          FILTER_PAIRS_MAX);
        } else if (!is_utf8(pair->name) || !is_utf8(pair->value)) {
            reply_invalid(request, "metadata", "metadata is not valid UTF-8.");
        } else {
            filter->metadata[filter->metadata_count].name = pair->name + strlen(METADATA_PREFIX);
            filter->metadata[filter->metadata_count++].value = pair->value;
        }
    }
}

static void read_page(Request *request, JobFilter *filter) {
    const char *limit = request_argument(request, "limit"),
               *cursor = request_argument(request, "cursor");
    const char *since = request_argument(request, "since");
    filter->before = cursor ? parse_positive(cursor) : INT64_MAX;
    filter->limit = limit ? (size_t)parse_positive(limit) : LIST_DEFAULT;
    if (filter->limit == 0 || filter->limit > LIST_MAX)
        reply_invalid(request, "limit", "limit is a whole number from 1 to %d.", LIST_MAX);
    else if (filter->before == 0)
        reply_invalid(request, "cursor", "cursor must be the `next` of an earlier page.");
    else if (since && !clock_parse(since, &filter->since))
        reply_invalid(request, "since",
                      "since is a time such as 2026-03-02T09:15:00Z, or a date in UTC.");
}

bool list_filter_read(Request *request, JobFilter *filter) {
    static const char *const STATES[] = {"queued", "running",   "succeeded",
                                         "failed", "cancelled", NULL};
    static const char *const TRUTHS[] = {"true", "false", NULL}, *const VERDICTS[] = {"pass",
                                                                                      "fail", NULL};
    *filter = (JobFilter){0};
    filter->state = read_choice(request, "state", STATES);
    filter->kind = read_choice(request, "kind", job_kind_names());
    filter->tolerance_met = read_choice(request, "tolerance_met", TRUTHS);
    filter->verdict = read_choice(request, "verdict", VERDICTS);
    filter->label = read_text(request, "label");
    const char *search = read_text(request, "search");
    filter->search = search && *search ? search : NULL;
    filter->owner = read_text(request, "owner");
    const char *bound = ownership_bound(request);
    if (bound) /* no job has an empty owner */
        filter->owner = !filter->owner || strcmp(filter->owner, bound) == 0 ? bound : "";
    read_metadata(request, filter);
    read_page(request, filter);
    return !request->reply.status;
}
