/* The thread that does whatever is due by the clock or announced by another daemon: leases,
 * progress across daemons, abandoned jobs and the store's health. */
#pragma once

#include "jobs/service.h"

/* Takes back the jobs whose holder has vanished. False if the store failed. */
bool keeper_recover(Service *service);

/* Returns when the service stops, having handed the running jobs back. */
void keeper_run(Service *service);
