#include "process/config.h"

#include "process/machine.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { FLAG_TEXT, FLAG_LIST, FLAG_COUNT, FLAG_BYTES, FLAG_REAL, FLAG_SWITCH } FlagType;

typedef struct {
    const char *name, *placeholder;
    FlagType type;
    size_t offset;
    double least, most;
    const char *help;
} Flag;

#define AT(member) offsetof(Config, member)

enum { WORKERS_MAX = 512 };

static const Flag FLAGS[] = {
    {"listen", "HOST:PORT", FLAG_TEXT, AT(listen), 0, 0,
     "address to serve (127.0.0.1:8080); port 0 picks one"},
    {"data", "DIR", FLAG_TEXT, AT(data), 0, 0, "folder for the jobs ($XDG_STATE_HOME/batten)"},
    {"database", "URL", FLAG_TEXT, AT(database), 0, 0, "keep the jobs in postgresql://... instead"},
    {"database-connections", "N", FLAG_COUNT, AT(database_connections), 2, 64,
     "most connections to PostgreSQL (9)"},
    {"workers", "N", FLAG_COUNT, AT(workers), 0, WORKERS_MAX,
     "fits at once (the usable cores); 0 only serves"},
    {"token-file", "FILE", FLAG_TEXT, AT(token_file), 0, 0, "bearer tokens, one a line"},
    {"accounts-file", "FILE", FLAG_TEXT, AT(accounts_file), 0, 0,
     "JSON: accounts with a name, token and role"},
    {"allow-anonymous", "", FLAG_SWITCH, AT(allow_anonymous), 0, 0,
     "serve beyond loopback without tokens"},
    {"cors-origin", "ORIGIN", FLAG_LIST, AT(cors_origins), 0, 0,
     "let that site's pages call the API; may repeat"},
    {"allow-host", "NAME", FLAG_LIST, AT(allowed_hosts), 0, 0,
     "another Host name for an open daemon; may repeat"},
    {"tls-cert", "FILE", FLAG_TEXT, AT(tls_cert), 0, 0, "serve HTTPS with this PEM chain"},
    {"tls-key", "FILE", FLAG_TEXT, AT(tls_key), 0, 0, "the chain's PEM private key"},
    {"max-body", "BYTES", FLAG_BYTES, AT(max_body), 1, 1e12, "largest request body (1G)"},
    {"max-queue", "N", FLAG_COUNT, AT(max_queue), 1, 1e9, "most jobs waiting (10000)"},
    {"max-memory", "BYTES", FLAG_BYTES, AT(max_memory), 1 << 20, 1e15,
     "for uploads and fits together (3/4 of the memory)"},
    {"max-connections", "N", FLAG_COUNT, AT(max_connections), 1, 1e6,
     "most open connections (4096)"},
    {"max-job-time", "SECONDS", FLAG_REAL, AT(max_job_time), 0.01, 1e9,
     "a job that runs longer fails (3600)"},
    {"client-timeout", "SECONDS", FLAG_REAL, AT(client_timeout), 1, 86400,
     "how long a client may stall (30)"},
    {"lease", "SECONDS", FLAG_REAL, AT(lease), 1, 3600,
     "how long a silent daemon keeps its jobs (15)"},
    {"retention", "DAYS", FLAG_REAL, AT(retention_days), 0, 1e6,
     "remove jobs this long after their end (never)"},
    {"webhook", "URL", FLAG_TEXT, AT(webhook), 0, 0, "post each ended job to this address"},
    {"webhook-secret-file", "FILE", FLAG_TEXT, AT(webhook_secret_file), 0, 0,
     "the secret that signs those posts"},
};

enum { FLAG_TOTAL = sizeof FLAGS / sizeof *FLAGS };

/* NaN unless all of the text is a number, in bytes perhaps with K, M or G after it. */
static double parse_number(const char *text, FlagType type) {
    static const char SUFFIXES[] = "KMG";
    char *end;
    double value = strtod(text, &end);
    if (end == text)
        return NAN;
    const char *suffix = *end ? strchr(SUFFIXES, toupper((unsigned char)*end)) : NULL;
    if (suffix && type == FLAG_BYTES) {
        value = floor(ldexp(value, 10 * (int)(suffix - SUFFIXES + 1)));
        end++;
    }
    return *end || (type != FLAG_REAL && value != floor(value)) ? NAN : value;
}

static Status set_number(const Flag *flag, const char *source, const char *text, void *member,
                         Error *error) {
    const double value = parse_number(text, flag->type);
    if (!(value >= flag->least && value <= flag->most))
        return FAIL(error, STATUS_INVALID, NULL,
                    "%s takes a%s number from %.15g to %.15g, not '%s'.", source,
                    flag->type == FLAG_REAL ? "" : " whole", flag->least, flag->most, text);
    if (flag->type == FLAG_REAL)
        *(double *)member = value;
    else
        *(size_t *)member = (size_t)value;
    return STATUS_OK;
}

static Status set_switch(const char *source, const char *text, bool *member, Error *error) {
    static const char *const WORDS[] = {"0", "1", "false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (strcasecmp(text, WORDS[i]) == 0) {
            *member = i % 2 == 1;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_INVALID, NULL, "%s takes true or false, not '%s'.", source, text);
}

static Status set(const Flag *flag, const char *source, const char *text, Config *config,
                  Error *error) {
    void *member = (char *)config + flag->offset;
    switch (flag->type) {
    case FLAG_TEXT:
        *(const char **)member = text;
        return STATUS_OK;
    case FLAG_LIST:
        buffer_format(member, "%s,", text);
        return ((Buffer *)member)->failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    case FLAG_SWITCH:
        return set_switch(source, text, member, error);
    default:
        return set_number(flag, source, text, member, error);
    }
}

static const Flag *find_flag(const char *argument) {
    const size_t length = strcspn(argument, "=");
    for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_TOTAL; flag++)
        if (length == 2 + strlen(flag->name) && strncmp(argument, "--", 2) == 0 &&
            strncmp(argument + 2, flag->name, length - 2) == 0)
            return flag;
    return NULL;
}

static Status read_arguments(int count, char *const *arguments, bool given[FLAG_TOTAL],
                             Config *config, Error *error) {
    for (int i = 1; i < count; i++) {
        const char *argument = arguments[i], *value = strchr(argument, '=');
        config->help = strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
        config->version = strcmp(argument, "--version") == 0;
        if (config->help || config->version)
            return STATUS_OK;
        const Flag *flag = find_flag(argument);
        if (!flag)
            return FAIL(error, STATUS_INVALID, NULL, "There is no flag '%.*s'; --help lists them.",
                        (int)strcspn(argument, "="), argument);
        if (value)
            value++;
        else if (flag->type == FLAG_SWITCH)
            value = "true";
        else if (i + 1 < count)
            value = arguments[++i];
        char source[40];
        snprintf(source, sizeof source, "--%s", flag->name);
        if (!value || !*value)
            return FAIL(error, STATUS_INVALID, NULL, "%s needs a value.", source);
        given[flag - FLAGS] = true;
        if (set(flag, source, value, config, error))
            return error->status;
    }
    return STATUS_OK;
}

static Status read_variable(const Flag *flag, Config *config, Error *error) {
    char name[40];
    snprintf(name, sizeof name, "BATTEN_%s", flag->name);
    for (char *c = name; *c; c++)
        *c = (char)(*c == '-' ? '_' : toupper((unsigned char)*c));
    const char *value = getenv(name);
    return value && *value ? set(flag, name, value, config, error) : STATUS_OK;
}

static Status choose_data_folder(Config *config, Error *error) {
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && state[0] == '/')
        buffer_format(&config->default_data, "%s/batten", state);
    else if (home && *home)
        buffer_format(&config->default_data, "%s/.local/state/batten", home);
    config->data = config->default_data.bytes;
    if (!config->data)
        return FAIL(error, STATUS_INVALID, NULL, "HOME is not set: name a folder with --data.");
    return STATUS_OK;
}

static bool is_postgresql_url(const char *text) {
    return strncmp(text, "postgresql://", 13) == 0 || strncmp(text, "postgres://", 11) == 0;
}

Status config_parse(int count, char *const *arguments, Config *config, Error *error) {
    const size_t cores = machine_cores();
    *config = (Config){.listen = "127.0.0.1:8080",
                       .workers = cores < WORKERS_MAX ? cores : WORKERS_MAX,
                       .max_body = (size_t)1 << 30,
                       .max_queue = 10000,
                       .max_memory = machine_memory() / 4 * 3,
                       .max_connections = 4096,
                       .max_job_time = 3600,
                       .client_timeout = 30,
                       .lease = 15,
                       .database_connections = 9};
    bool given[FLAG_TOTAL] = {false};
    const Status status = read_arguments(count, arguments, given, config, error);
    if (status || config->help || config->version)
        return status;
    for (size_t i = 0; i < FLAG_TOTAL; i++)
        if (!given[i] && read_variable(&FLAGS[i], config, error))
            return error->status;
    if (!config->tls_cert != !config->tls_key)
        return FAIL(error, STATUS_INVALID, NULL, "--tls-cert and --tls-key go together.");
    if (!config->webhook != !config->webhook_secret_file)
        return FAIL(error, STATUS_INVALID, NULL,
                    "--webhook and --webhook-secret-file go together.");
    if (config->database && !is_postgresql_url(config->database))
        return FAIL(error, STATUS_INVALID, NULL, "--database takes a postgresql:// URL.");
    return config->data || config->database ? STATUS_OK : choose_data_folder(config, error);
}

void config_free(Config *config) {
    buffer_free(&config->cors_origins);
    buffer_free(&config->allowed_hosts);
    buffer_free(&config->default_data);
}

void config_print_help(FILE *out) {
    fputs("Usage: batten [FLAG]...      serve fits over HTTP\n"
          "       batten fit FILE...    fit scans here, without a daemon\n"
          "       batten watch DIR      post each scan that is written to a folder\n"
          "       batten backup DIR     copy the store, also while it is in use\n"
          "Fit CAD geometry to measured points. Each command has its own --help.\n\n",
          out);
    for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_TOTAL; flag++)
        fprintf(out, "  --%s %-*s  %s\n", flag->name, 24 - (int)strlen(flag->name),
                flag->placeholder, flag->help);
    fputs("  --help                       print this text\n"
          "  --version                    print the version\n\n"
          "Each flag is also a variable: --max-body is BATTEN_MAX_BODY. A flag wins over its\n"
          "variable. BYTES may end in K, M or G (powers of 1024).\n",
          out);
}
