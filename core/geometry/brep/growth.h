/* Arrays that grow at their end. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* `array` is the address of a pointer from malloc, which stays as it is when memory runs out. */
static inline bool growth_reserve(void *array, size_t *room, size_t wanted, size_t size) {
    if (wanted <= *room)
        return true;
    void *items;
    memcpy(&items, array, sizeof items);
    const size_t larger = wanted + wanted / 2 + 8;
    if (!(items = realloc(items, larger * size)))
        return false;
    memcpy(array, &items, sizeof items);
    *room = larger;
    return true;
}

/* Makes room for `wanted` items in all. */
#define RESERVE(array, room, wanted) growth_reserve(&(array), &(room), wanted, sizeof *(array))
