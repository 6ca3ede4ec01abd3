#include "text/json_memory.h"

#include <jansson.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

static _Thread_local bool ran_out;

void *json_memory_take(size_t size) {
    void *block = malloc(size);
    ran_out |= !block;
    return block;
}

static void install(void) {
    json_set_alloc_funcs(json_memory_take, free);
}

void json_memory_watch(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install);
    ran_out = false;
}

Status json_memory_verdict(Status status, Error *error) {
    return ran_out ? FAIL_NO_MEMORY(error) : status;
}
