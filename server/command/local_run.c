#include "command/local_run.h"

#include "jobs/deadline.h"
#include "jobs/job_json.h"
#include "process/clock.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

enum { BAR_WIDTH = 24, TITLE_WIDTH = 24 };

static const double DRAW_INTERVAL = 0.1; /* seconds */

typedef struct {
    Crew *crew;
    char title[TITLE_WIDTH + 1];
    Deadline deadline;
    pthread_mutex_t mutex; /* guards the rest */
    Progress progress;
    double draw_due;
    bool drawn;
} LocalRun;

static void draw(LocalRun *run) {
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 0.5 < BAR_WIDTH * run->progress.fraction ? '#' : '.';
    fprintf(stderr, "\r%s [%s] %3.0f%% %.20s\033[K", run->title, bar, 100 * run->progress.fraction,
            run->progress.phase);
    run->drawn = true;
    run->draw_due = clock_coarse_seconds() + DRAW_INTERVAL;
}

static void observe_progress(void *context, const Progress *progress, const struct Model *best) {
    (void)best;
    LocalRun *run = context;
    pthread_mutex_lock(&run->mutex);
    job_advance(&run->progress, progress);
    if (clock_coarse_seconds() >= run->draw_due)
        draw(run);
    pthread_mutex_unlock(&run->mutex);
}

static StopReason observe_stop(void *run) {
    return deadline_check(&((LocalRun *)run)->deadline, clock_coarse_seconds());
}

static void observe_measuring(void *run, bool begins) {
    deadline_note_measuring(&((LocalRun *)run)->deadline, begins);
}

static void observe_parallel(void *run, size_t count, ParallelTask task, void *argument) {
    crew_run(((LocalRun *)run)->crew, count, task, argument);
}

void local_run(Crew *crew, const char *title, JobRecord *job) {
    LocalRun run = {.crew = crew,
                    .mutex = PTHREAD_MUTEX_INITIALIZER,
                    .progress = {.phase = "starting", .best = NAN},
                    .draw_due = isatty(STDERR_FILENO) ? 0 : INFINITY};
    for (size_t i = 0; i < TITLE_WIDTH && title[i]; i++)
        run.title[i] = (char)(title[i] >= ' ' && title[i] <= '~' ? title[i] : '?');
    deadline_start(&run.deadline, job->time_limit, job->scan_size);
    const Observer observer = {.context = &run,
                               .progress = observe_progress,
                               .stop = observe_stop,
                               .parallel_for = observe_parallel,
                               .measuring = observe_measuring};
    Error error;
    job->started_at = clock_unix_ms();
    const Status status = deadline_explain(&run.deadline, job_fit(job, &observer, &error), &error);
    job->finished_at = clock_unix_ms();
    job_conclude(job, status, &error, run.progress);
    if (run.drawn)
        fputs("\r\033[K", stderr);
    pthread_mutex_destroy(&run.mutex);
}

static void lend_crew(void *crew, size_t count, ParallelTask task, void *argument) {
    crew_run(crew, count, task, argument);
}

Observer local_observer(Crew *crew) {
    return (Observer){.context = crew, .parallel_for = lend_crew};
}
