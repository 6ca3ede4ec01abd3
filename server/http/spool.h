/* Keeps a long answer in a file without a name, so that it takes no memory while it is made and
 * sent, and a slow client holds up no thread. On the thread that has the request. */
#pragma once

#include "http/request.h"

typedef struct {
    Request *request;
    Drain drain; /* for the writer */
    int file;    /* negative until the first piece, and where no file can be made */
    size_t size;
    Buffer held; /* what would have gone to the file, where none can be made */
} Spool;

void spool_init(Spool *spool, Request *request);

/* Replies 200 with all that the drain has taken, and then `rest`. If the drain has refused a
 * piece, the reply says why already. */
void spool_reply(Spool *spool, const char *media_type, Buffer *rest);
void spool_free(Spool *spool);
