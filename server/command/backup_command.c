/* batten backup. */
#include "command/commands.h"
#include "process/config.h"
#include "store/backup.h"

static const char USAGE[] =
    "Usage: batten backup DIR [--data DIR | --database URL]\n"
    "Copy the store into a new or empty folder, also while a daemon is using it.\n\n"
    "  --data DIR      the daemon's folder; the copy is such a folder too\n"
    "  --database URL  a PostgreSQL store; pg_dump writes DIR/batten.dump\n\n"
    "BATTEN_DATA and BATTEN_DATABASE count as they do for the daemon.\n";

/* The daemon's own parser finds the store, so that both mean the same one. */
static Status find_store(CommandLine *line, Config *config, Error *error) {
    const char *data = command_line_take(line, "data"),
               *database = command_line_take(line, "database");
    if (line->option_count > 0 || line->operand_count != 1 || (data && database))
        return FAIL(
            error, STATUS_INVALID, NULL,
            "Name one folder, and perhaps --data or --database; `batten backup --help` shows how.");
    char *const words[] = {"batten", data ? "--data" : "--database",
                           (char *)(data ? data : database)};
    const Status status = config_parse(data || database ? 3 : 1, words, config, error);
    if (data)
        config->database = NULL;
    return status;
}

static ExitCode back_up(CommandLine *line) {
    Config config = {0};
    Error error;
    Status status = find_store(line, &config, &error);
    const char *target = line->operands[0];
    if (status == STATUS_OK)
        status = config.database ? backup_postgresql(config.database, target, &error)
                                 : backup_folder(config.data, target, &error);
    if (status == STATUS_OK)
        command_say(stdout, "Backed up %s to %s", config.database ? "the database" : config.data,
                    target);
    config_free(&config);
    return status ? command_complain(NULL, &error) : EXIT_GOOD;
}

ExitCode backup_command(int count, char *const *words) {
    CommandLine line;
    Error error;
    ExitCode code = EXIT_GOOD;
    if (command_line_read(count, words, "", &line, &error))
        code = command_complain(NULL, &error);
    else if (line.help)
        fputs(USAGE, stdout);
    else
        code = back_up(&line);
    command_line_free(&line);
    return code;
}
