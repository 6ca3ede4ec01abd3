/* What an option is. */
#pragma once

#include "options/values.h"

#define OPTION_BIT(value) (1U << (value))

enum { OPTION_MAX_LABEL_BYTES = 1000 };

typedef struct Option Option;

/* How the text of a query or a form becomes a JSON value. */
typedef enum { TEXT_AS_IS, TEXT_AS_FLAG, TEXT_AS_LIST } TextForm;

typedef struct {
    TextForm form;
    Status (*read)(const Option *option, const json_t *value, Settings *settings, Error *error);
    /* Writes nothing if the option has no value. */
    void (*write)(const Option *option, const Settings *settings, Buffer *json);
} OptionType;

typedef enum {
    OPTION_ABOVE_LOW = 1,  /* the range leaves out `low` itself */
    OPTION_BELOW_HIGH = 2, /* and `high` */
    OPTION_OPTIONAL = 4,   /* zero means that it has no value */
    OPTION_READING = 8,    /* steers reading, so a preview takes it without a kind */
    OPTION_TRANSIENT = 16, /* belongs to the request, not to the job: it is not echoed */
} OptionFlag;

struct Option {
    const char *name;
    const OptionType *type;
    size_t offset;           /* of its value in Settings */
    unsigned kinds, methods; /* those that use it, as bits */
    double low, high;
    unsigned flags;
    const char *const *choices; /* the names of an enum's values, ended by NULL */
    /* If the other options leave this one without effect, says why: "a Bezier surface has ...". */
    const char *(*overruled)(const Settings *settings);
};
