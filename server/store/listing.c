/* Listing and counting jobs. A list's statement names only the filters in use, so that the database
 * can choose an index. Users' text is only ever a parameter. */
#include "store/session.h"

typedef struct {
    void (*visit)(void *context, JobRecord *job);
    void *context;
    bool incomplete;
} Listing;

static void read_listed(void *opaque, const Value *columns) {
    Listing *listing = opaque;
    JobRecord job = {0};
    read_job(&job, columns);
    listing->incomplete |= job_record_incomplete(&job);
    if (!listing->incomplete)
        listing->visit(listing->context, &job);
    job_record_free(&job);
}

typedef struct {
    Buffer text;
    Value values[PARAMETERS_MAX];
    size_t count;
} Selection;

/* Appends a condition in which each ? stands for the value. A null value adds nothing. */
static void add(Selection *selection, const char *condition, Value value) {
    if (value.type == VALUE_NULL)
        return;
    selection->values[selection->count++] = value;
    for (const char *mark; (mark = strchr(condition, '?')); condition = mark + 1)
        buffer_format(&selection->text, "%.*s$%zu", (int)(mark - condition), condition,
                      selection->count);
    buffer_text(&selection->text, condition);
}

static void add_filters(Selection *selection, const JobFilter *filter) {
    add(selection, " AND state = ?", value_text(filter->state));
    add(selection, " AND substr(label, 1, 200) = substr(?, 1, 200) AND label = ?",
        value_text(filter->label));
    add(selection, " AND owner = ?", value_text(filter->owner));
    /* The stored options start with the kind. */
    add(selection, " AND substr(options, 1, length(?) + 10) = '{\"kind\":\"' || ? || '\"'",
        value_text(filter->kind));
    add(selection, " AND tolerance_met = ?", value_text(filter->tolerance_met));
    add(selection, " AND verdict = ?", value_text(filter->verdict));
    /* Unlike LIKE, replace has no wildcards; and both databases have it. */
    add(selection,
        " AND (replace(lower(label), lower(?), '') <> lower(label) OR EXISTS (SELECT 1"
        " FROM batten_metadata WHERE job = sequence"
        " AND replace(lower(value), lower(?), '') <> lower(value)))",
        value_text(filter->search));
    if (filter->since)
        add(selection, " AND created_at >= ?", value_integer(filter->since));
    for (size_t i = 0; i < filter->metadata_count; i++) {
        add(selection, " AND sequence IN (SELECT job FROM batten_metadata WHERE name = ?",
            value_text(filter->metadata[i].name));
        add(selection, " AND value = ?)", value_text(filter->metadata[i].value));
    }
    add(selection, " ORDER BY sequence DESC LIMIT ?", value_integer((int64_t)filter->limit));
}

StoreResult store_list(Store *store, const JobFilter *filter, void (*visit)(void *, JobRecord *),
                       void *context) {
    Selection selection = {.values = {value_integer(filter->before)}, .count = 1};
    buffer_text(&selection.text, statement_text(SQL_LIST, store->driver->dialect));
    add_filters(&selection, filter);
    Listing listing = {.visit = visit, .context = context, .incomplete = selection.text.failed};
    Session session;
    session_begin(&session, store, SESSION_READ);
    if (!listing.incomplete)
        session_command(&session, &(Command){.statement = SQL_LIST,
                                             .text = selection.text.bytes,
                                             .parameters = selection.values,
                                             .parameter_count = selection.count,
                                             .read = read_listed,
                                             .context = &listing});
    buffer_free(&selection.text);
    return session_end(&session, listing.incomplete ? STORE_DOWN : STORE_OK);
}

static void read_count(void *counts, const Value *columns) {
    const JobState state = job_state_parse(columns[0].bytes);
    if (state < JOB_STATE_COUNT)
        ((int64_t *)counts)[state] = columns[1].integer;
}

StoreResult store_count(Store *store, int64_t counts[JOB_STATE_COUNT]) {
    memset(counts, 0, JOB_STATE_COUNT * sizeof *counts);
    Session session;
    session_begin(&session, store, SESSION_READ);
    session_run(&session, SQL_COUNT_STATES, NO_VALUES, read_count, counts);
    return session_end(&session, STORE_OK);
}
