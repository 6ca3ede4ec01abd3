#include "command/commands.h"
#include "http/pump.h"
#include "jobs/startup.h"
#include "process/blas.h"
#include "process/capacity.h"
#include "process/log.h"
#include "process/machine.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_USAGE = 2, STOP_PATIENCE_MS = 6000 };

typedef struct {
    uv_loop_t loop;
    uv_signal_t terminate, interrupt;
    uv_timer_t patience;
    Service service;
    Server server;
} Daemon;

/* exit would wait for the pool. Whatever was acknowledged is on disk already. */
static void abandon(uv_timer_t *timer) {
    (void)timer;
    log_message("warning", "stopped", "Work was still under way.");
    log_flush();
    _exit(EXIT_SUCCESS);
}

static void on_signal(uv_signal_t *handle, int number) {
    Daemon *daemon = handle->data;
    if (daemon->service.stopping)
        return;
    log_message("info", "stopping", number == SIGTERM ? "SIGTERM" : "SIGINT");
    service_stop(&daemon->service);
    server_stop(&daemon->server);
    uv_timer_start(&daemon->patience, abandon, STOP_PATIENCE_MS, 0);
}

static void catch_signal(Daemon *daemon, uv_signal_t *handle, int number) {
    uv_signal_init(&daemon->loop, handle);
    handle->data = daemon;
    uv_signal_start(handle, on_signal, number);
    uv_unref((uv_handle_t *)handle);
}

static void announce(const Daemon *daemon, const Config *config) {
    char address[ADDRESS_TEXT_SIZE];
    address_format(&daemon->server.address, address);
    Buffer line = log_begin("info", "started");
    log_text(&line, "version", BATTEN_VERSION);
    log_text(&line, "listen", address);
    log_text(&line, "store", config->database ? "postgresql" : "sqlite");
    log_text(&line, "data", config->database ? NULL : config->data);
    log_number(&line, "workers", (double)config->workers);
    log_number(&line, "max_memory", (double)config->max_memory);
    log_number(&line, "max_connections", (double)daemon->server.max_connections);
    log_end(&line);
    printf("batten listening on %s://%s\n", config->tls_cert ? "https" : "http", address);
    fflush(stdout);
}

static void serve(Daemon *daemon, const Config *config) {
    catch_signal(daemon, &daemon->terminate, SIGTERM);
    catch_signal(daemon, &daemon->interrupt, SIGINT);
    uv_timer_init(&daemon->loop, &daemon->patience);
    uv_unref((uv_handle_t *)&daemon->patience);
    service_start(&daemon->service, &daemon->loop);
    announce(daemon, config);
    uv_run(&daemon->loop, UV_RUN_DEFAULT);
    log_message("info", "stopped", NULL);
}

static Status prepare_process(Config *config, Error *error) {
    /* A vanished client, or a file at its size limit, is an error to handle where it happens. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const size_t serving =
        isfinite(machine_address_space()) ? CONFINED_SERVER_THREADS : SERVER_THREADS;
    Capacity capacity = {.workers = config->workers,
                         .memory = config->max_memory,
                         .other_threads =
                             service_thread_count(config) - config->workers + serving + 1,
                         .other_callers = 1 + (config->workers > 0)};
    if (capacity_prepare(&capacity, error))
        return error->status;
    config->workers = capacity.workers;
    config->max_memory = capacity.memory;
    char threads[24];
    snprintf(threads, sizeof threads, "%zu", service_thread_count(config) + serving);
    setenv("UV_THREADPOOL_SIZE", threads, 1);
    log_open();
    return STATUS_OK;
}

static Status run(Config *config, Error *error) {
    static Daemon daemon;
    if (prepare_process(config, error))
        return error->status;
    if (uv_loop_init(&daemon.loop) != 0)
        return FAIL(error, STATUS_INTERNAL, NULL, "Cannot create the event loop.");
    Status status = server_open(&daemon.server, config, error);
    if (!status)
        status = service_open(&daemon.service, config, &daemon.loop, error);
    if (!status)
        status = server_start(&daemon.server, &daemon.service, &daemon.loop, error);
    if (!status)
        serve(&daemon, config);
    service_close(&daemon.service);
    server_free(&daemon.server);
    uv_run(&daemon.loop, UV_RUN_NOWAIT);
    log_flush();
    return status;
}

static int daemon_command(int count, char *const *arguments) {
    Config config;
    Error error;
    int code = EXIT_SUCCESS;
    if (config_parse(count, arguments, &config, &error))
        code = EXIT_USAGE;
    else if (config.help)
        config_print_help(stdout);
    else if (config.version)
        puts("batten " BATTEN_VERSION);
    else if (run(&config, &error))
        code = EXIT_FAILURE;
    if (code != EXIT_SUCCESS)
        fprintf(stderr, "batten: %s\n", error.message);
    config_free(&config);
    return code;
}

int main(int count, char **arguments) {
    static const struct {
        const char *name;
        ExitCode (*run)(int count, char *const *words);
    } COMMANDS[] = {{"fit", fit_command}, {"watch", watch_command}, {"backup", backup_command}};
    if (isfinite(machine_address_space()))
        blas_restart_without_threads(arguments);
    for (size_t i = 0; count > 1 && i < sizeof COMMANDS / sizeof *COMMANDS; i++)
        if (strcmp(arguments[1], COMMANDS[i].name) == 0)
            return (int)COMMANDS[i].run(count - 2, arguments + 2);
    return daemon_command(count, arguments);
}
