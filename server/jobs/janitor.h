/* The thread for chores that may take long, and so must not hold up the leases: retention, versions
 * of nominals that nothing needs, and the summaries of jobs that an earlier version stored. */
#pragma once

#include "jobs/service.h"

/* Returns when the service stops. */
void janitor_run(Service *service);
