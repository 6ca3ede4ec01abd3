/* How a fit reports progress, learns that it should stop, and borrows idle workers.
 * Any callback may be NULL, and so may the observer. All may be called from any thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct Model;

typedef struct {
    double fraction;   /* 0 to 1; the receiver keeps it from running backwards */
    const char *phase; /* a string literal */
    long iteration;
    double best; /* the best objective or deviation so far, in the data's unit; NAN if none */
} Progress;

typedef enum {
    STOP_NONE,
    STOP_DEADLINE, /* finish now with the best model so far */
    STOP_CANCEL,   /* give up with STATUS_CANCELLED */
} StopReason;

typedef void (*ParallelTask)(void *argument, size_t index);

typedef struct {
    void *context;
    /* Cheap: the receiver throttles. `best` may be NULL and is only borrowed. */
    void (*progress)(void *context, const Progress *progress, const struct Model *best);
    /* True when someone is waiting to see the model, so that building it is worth the time. */
    bool (*wants_model)(void *context);
    StopReason (*stop)(void *context);
    /* Runs task(argument, i) for every i < count and returns when all are done. The caller takes
     * part, so calls may nest. */
    void (*parallel_for)(void *context, size_t count, ParallelTask task, void *argument);
    /* Brackets a measurement, which no deadline stops: the receiver may cancel one that overruns.
     */
    void (*measuring)(void *context, bool begins);
} Observer;

void observer_report(const Observer *observer, Progress progress, const struct Model *best);
bool observer_wants_model(const Observer *observer);
StopReason observer_stop(const Observer *observer);
void observer_measuring(const Observer *observer, bool begins);

/* Tasks must be cut by the data alone and their results combined in index order: then the outcome
 * is the same on any number of threads. */
void observer_parallel(const Observer *observer, size_t count, ParallelTask task, void *argument);

/* The same observer without progress, for a fit inside a fit. */
Observer observer_silenced(const Observer *observer);
