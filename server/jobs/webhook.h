/* Posts each ended job to the operator's address, signed as the Standard Webhooks specification
 * says.
 *
 * What is still to be announced is a mark on the job in the store, set in the same write as its
 * submission or its end. Any daemon with a webhook may claim it, and only a 2xx answer clears it.
 */
#pragma once

#include "jobs/service.h"

/* Checks the address and reads the secret. The caller closes the webhook whatever the status. */
Status webhook_open(const Config *config, Webhook **webhook, Error *error);
void webhook_close(Webhook *webhook);

/* Returns when the service stops. */
void webhook_run(Service *service);
