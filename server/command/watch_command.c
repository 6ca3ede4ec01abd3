/* batten watch: the lookout fills the ledger's outbox, and the courier empties it. One thread does
 * both: while the courier waits for the server, it lets the lookout look. */
#include "command/commands.h"
#include "command/courier.h"
#include "command/lookout.h"
#include "process/clock.h"
#include "process/files.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char USAGE[] =
    "Usage: batten watch DIR --server URL [--OPTION VALUE]... [--output DIR] [--export LIST]\n"
    "Post each file that is finished in DIR once, and fetch its results.\n\n"
    "  --server URL             the daemon, such as http://localhost:8080\n"
    "  --token-file FILE        holds its token; or set BATTEN_TOKEN\n"
    "  --ca-file FILE           the PEM certificates to trust for https\n"
    "  --OPTION VALUE           any option of a job, such as --tolerance 0.03\n"
    "  --output DIR             save NAME.job.json and the exports there\n"
    "  --export LIST            extensions, such as step,html\n"
    "  --chord-tolerance VALUE  how far a mesh or a drawing may be from the model\n"
    "  --pattern GLOB           take only such names, such as '*.csv'\n"
    "  --settle SECONDS         how long a file must stay unchanged (2)\n"
    "  --state DIR              where to note what was posted (DIR/.batten-watch)\n"
    "  --once                   end when all is done, with the exit status of batten fit\n\n"
    "The exports are " EXPORT_EXTENSIONS ".\n";

/* Seconds. */
static const double DEFAULT_SETTLE = 2, ROUND_INTERVAL = 0.2, LONGEST_PAUSE = 10;

typedef struct {
    CommandLine line;
    char state[PATH_MAX], server[1024];
    bool once;
    Ledger ledger;
    Lookout lookout;
    Courier courier;
    Error folder_trouble, server_trouble; /* the last that was told of each */
} Watching;

static volatile sig_atomic_t stopping;

static void stop(int number) {
    stopping = number;
}

static Status read_exports(Courier *courier, const char *list, Error *error) {
    if (!courier->output)
        return FAIL(error, STATUS_INVALID, NULL, "--export needs --output, the folder to save in.");
    for (size_t length; (length = strcspn(list, ",")); list += length + (list[length] == ',')) {
        if (courier->export_count == EXPORTS_MAX)
            return FAIL(error, STATUS_INVALID, NULL, "--export takes up to %d.", EXPORTS_MAX);
        Export *export = &courier->exports[courier->export_count++];
        snprintf(export->extension, sizeof export->extension, "%.*s", (int)length, list);
        if (export_name_for(export->extension, export->name, error))
            return error->status;
    }
    return STATUS_OK;
}

static Status read_output(Watching *watching, Error *error) {
    Courier *courier = &watching->courier;
    courier->output = command_line_take(&watching->line, "output");
    courier->chord_tolerance = command_line_take(&watching->line, "chord_tolerance");
    for (const char *list; (list = command_line_take(&watching->line, "export"));)
        if (read_exports(courier, list, error))
            return error->status;
    if (courier->output && mkdir(courier->output, 0777) != 0 && errno != EEXIST)
        return file_fail(error, "create", courier->output);
    if (courier->output && file_is_same(courier->output, watching->lookout.folder))
        return FAIL(error, STATUS_INVALID, NULL,
                    "--output must be another folder, or its files would be taken for scans.");
    return STATUS_OK;
}

/* As in the daemon's token file, blank lines and those that start with # hold none. */
static Status read_token(Courier *courier, const char *path, Error *error) {
    static const char BLANKS[] = " \t\r\n";
    Buffer text = {0};
    Status status = path ? file_read(path, &text, error) : STATUS_OK;
    const char *token = path ? text.bytes : getenv("BATTEN_TOKEN");
    while (!status && token && *(token += strspn(token, BLANKS)) == '#')
        token += strcspn(token, "\n");
    if (!status && token && *token)
        buffer_format(&courier->authorization, "Authorization: Bearer %.*s",
                      (int)strcspn(token, "\r\n"), token);
    else if (!status && path)
        status = FAIL(error, STATUS_INVALID, NULL, "The token file %.300s holds no token.", path);
    buffer_free(&text);
    return courier->authorization.failed ? FAIL_NO_MEMORY(error) : status;
}

static Status read_server(Watching *watching, Error *error) {
    CommandLine *line = &watching->line;
    const char *url = command_line_take(line, "server");
    if (!(watching->courier.client = http_client_create(command_line_take(line, "ca_file"))))
        return FAIL_NO_MEMORY(error);
    if (!url || !http_url_is_valid(url) || strpbrk(url, "?#") ||
        strlen(url) >= sizeof watching->server)
        return FAIL(error, STATUS_INVALID, NULL,
                    "--server takes the daemon's address, such as http://localhost:8080.");
    snprintf(watching->server, sizeof watching->server, "%.*s",
             (int)strlen(url) - (url[strlen(url) - 1] == '/'), url);
    return read_token(&watching->courier, command_line_take(line, "token_file"), error);
}

static Status read_folder(Watching *watching, Error *error) {
    CommandLine *line = &watching->line;
    Lookout *lookout = &watching->lookout;
    struct stat about;
    if (line->operand_count != 1 || stat(line->operands[0], &about) != 0 || !S_ISDIR(about.st_mode))
        return FAIL(error, STATUS_INVALID, NULL,
                    "Name one folder that exists; `batten watch --help` shows how.");
    const char *pattern = command_line_take(line, "pattern"),
               *settle = command_line_take(line, "settle");
    const char *state = command_line_take(line, "state"), *once = command_line_take(line, "once");
    char *end = NULL;
    *lookout = (Lookout){.folder = line->operands[0],
                         .pattern = pattern ? pattern : "*",
                         .settle = settle ? strtod(settle, &end) : DEFAULT_SETTLE,
                         .ledger = &watching->ledger};
    if (settle && (end == settle || *end || !(lookout->settle >= 0 && isfinite(lookout->settle))))
        return FAIL(error, STATUS_INVALID, NULL, "--settle takes a number of seconds.");
    watching->once = once && strcmp(once, "false") != 0;
    snprintf(watching->state, sizeof watching->state, "%s%s", state ? state : lookout->folder,
             state ? "" : "/.batten-watch");
    return STATUS_OK;
}

/* A trouble that lasts is told once. */
static void tell(Error *told, const Error *trouble) {
    if (strcmp(told->message, trouble->message) != 0 && !stopping)
        command_say(stderr, "batten: %s Trying again.", trouble->message);
    *told = *trouble;
}

static bool look(void *context) {
    Watching *watching = context;
    Error error;
    if (lookout_look(&watching->lookout, &error))
        tell(&watching->folder_trouble, &error);
    return !stopping;
}

/* Gives the seconds until the next round. */
static double deliver(Watching *watching, double last_pause) {
    Error error;
    if (courier_round(&watching->courier, &error)) {
        tell(&watching->server_trouble, &error);
        return fmin(LONGEST_PAUSE, 2 * last_pause);
    }
    if (watching->server_trouble.status)
        command_say(stderr, "batten: It works again.");
    watching->server_trouble = (Error){0};
    return ROUND_INTERVAL;
}

static ExitCode watch(Watching *watching) {
    Courier *courier = &watching->courier;
    signal(SIGTERM, stop);
    signal(SIGINT, stop);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGIO, SIG_IGN); /* a writer may break the lookout's lease */
    for (double pause = ROUND_INTERVAL; look(watching);) {
        pause = deliver(watching, pause);
        if (watching->once && !watching->server_trouble.status && !courier->open &&
            !watching->lookout.unsettled)
            return watching->folder_trouble.status ? EXIT_TROUBLE : courier->worst;
        for (const double end = clock_seconds() + pause; look(watching) && clock_seconds() < end;)
            clock_sleep(ROUND_INTERVAL / 2);
    }
    return watching->once ? EXIT_TROUBLE : EXIT_GOOD;
}

ExitCode watch_command(int count, char *const *words) {
    Watching watching = {0};
    watching.courier = (Courier){.line = &watching.line,
                                 .ledger = &watching.ledger,
                                 .server = watching.server,
                                 .go_on = look,
                                 .context = &watching};
    Error error;
    ExitCode code = EXIT_GOOD;
    const Status status = command_line_read(count, words, " once ", &watching.line, &error);
    if (status == STATUS_OK && watching.line.help)
        fputs(USAGE, stdout);
    else if (status || read_folder(&watching, &error) || read_server(&watching, &error) ||
             read_output(&watching, &error) ||
             ledger_open(&watching.ledger, watching.state, &error))
        code = command_complain(NULL, &error);
    else
        code = watch(&watching);
    ledger_close(&watching.ledger);
    lookout_free(&watching.lookout);
    http_client_destroy(watching.courier.client);
    buffer_free(&watching.courier.authorization);
    command_line_free(&watching.line);
    return code;
}
