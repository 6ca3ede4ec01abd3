/* What follows a job's end in the store. Any thread but the loop's. */
#pragma once

#include "jobs/service.h"

/* For the daemon that ended the job: tells its watchers, counts it and logs it. */
void ending_report(Service *service, const JobRecord *job);

/* For a job that may have ended elsewhere: if it is watched here, looks, and tells its watchers. */
void ending_look_up(Service *service, const JobId *id);
