/* Lends the cores that no fit is using to those that run: the observer's parallel_for.
 *
 * Helpers are threads of their own, so a new job never waits for one to finish a borrowed task.
 * They step back, between tasks, whenever fits and helpers together exceed the cores. */
#pragma once

#include "base/observer.h"

typedef struct Crew Crew;

/* NULL without memory. */
Crew *crew_create(size_t cores);
void crew_destroy(Crew *crew);

/* A thread takes a core for as long as it computes, and may call crew_run in between. */
void crew_enter(Crew *crew);
void crew_leave(Crew *crew);

/* Runs task(argument, i) for every i < count. The caller takes part, and tasks may call this. */
void crew_run(Crew *crew, size_t count, ParallelTask task, void *argument);
