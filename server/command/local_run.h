/* Runs a job in this process, with a progress bar if standard error is a terminal. */
#pragma once

#include "jobs/crew.h"
#include "store/job_record.h"

/* Leaves the record as a worker would store it: succeeded, or failed with its error. */
void local_run(Crew *crew, const char *title, JobRecord *job);

/* Lends the crew to whatever else is made of the job. */
Observer local_observer(Crew *crew);
