/* The types of value that options take, named with the C type at the option's offset. */
#pragma once

#include "options/option.h"

extern const OptionType OPTION_NUMBER; /* double */
extern const OptionType OPTION_WHOLE;  /* size_t */
extern const OptionType OPTION_SEED;   /* uint64_t */
extern const OptionType OPTION_FLAG;   /* bool */
extern const OptionType OPTION_CHOICE; /* an enum */
extern const OptionType OPTION_STATED; /* an enum whose zero has no name and means "not given" */
extern const OptionType OPTION_LABEL;  /* char * */

extern const OptionType OPTION_SIZES;     /* size_t[2]: one number, or a surface's pair */
extern const OptionType OPTION_DEGREES;   /* int[2], likewise */
extern const OptionType OPTION_GRID;      /* size_t[2] */
extern const OptionType OPTION_INTERVAL;  /* double[2], rising; zeros if not given */
extern const OptionType OPTION_DIRECTION; /* Direction */

/* These know their places in Settings. */
extern const OptionType OPTION_KNOTS, OPTION_CORNERS, OPTION_DOMAIN, OPTION_THROUGH, OPTION_SHAPE;
extern const OptionType OPTION_COLUMNS, OPTION_SPACING, OPTION_NO_DATA, OPTION_SHEET;
extern const OptionType OPTION_NOMINAL, OPTION_DEVIATION_LIMITS, OPTION_LOCK, OPTION_REGION;

/* For the files that define types. */

static inline void *option_place(const Option *option, Settings *settings) {
    return (char *)settings + option->offset;
}

static inline const void *option_value(const Option *option, const Settings *settings) {
    return (const char *)settings + option->offset;
}

/* Describes "`name` must be <expected>; it is <value>." and returns STATUS_INVALID. */
Status option_refuse(const Option *option, const json_t *value, const char *expected, Error *error);

/* A number within the option's range. */
Status option_number(const Option *option, const json_t *value, bool whole, double *number,
                     Error *error);

/* The index of one of the option's choices. */
Status option_choice(const Option *option, const json_t *value, unsigned *index, Error *error);
