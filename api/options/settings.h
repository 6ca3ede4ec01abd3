/* A request's options: gathered from wherever they were sent, then checked and completed. */
#pragma once

#include "options/values.h"

/* Options by dotted name, not yet checked. Starts as {0}. */
typedef struct {
    json_t *values;
    json_t *terms; /* see terms.h */
} GivenOptions;

/* Borrows the value. A null counts as not given, and an object as its dotted members. */
Status given_add_json(GivenOptions *given, const char *name, json_t *value, Error *error);

/* From a query or a form. */
Status given_add_text(GivenOptions *given, const char *name, Bytes text, Error *error);

void given_free(GivenOptions *given);

/* Checks each option and all together, and fills in the defaults. `kind` may be missing unless
 * `needs_kind`; then only the options that steer reading are taken. On failure `settings` holds
 * nothing. */
Status settings_resolve(const GivenOptions *given, bool needs_kind, Settings *settings,
                        Error *error);

/* Refuses an option that others leave without effect. Call it once a file's grid is known. */
Status settings_check_overruled(const GivenOptions *given, const Settings *settings, Error *error);

/* The job's `options`: an object that, sent again, gives the same settings. */
void settings_render(const Settings *settings, Buffer *json);

/* Reads what settings_render wrote, in this or an earlier version. */
Status settings_restore(const char *json, Settings *settings, Error *error);

void settings_free(Settings *settings);
