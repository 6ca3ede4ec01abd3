/* Closing a socket with unread data resets it, and the client may then never see the answer that
 * refused its upload. So such a socket is read to its end first, for a few seconds at most. */
#pragma once

#include <uv.h>

/* On the loop. Keeps a duplicate of the socket; `count` counts those that are open. */
void linger_start(uv_loop_t *loop, int socket, size_t *count);
