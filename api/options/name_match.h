/* Names in messages. */
#pragma once

#include <stddef.h>

enum { NAME_LIST_SIZE = 160 };

/* "a, b or c": those of `names`, which end with NULL, whose bit is set. */
void names_join(const char *const *names, unsigned bits, char list[NAME_LIST_SIZE]);

/* How far what was typed is from a name: the letters to add, drop, change or swap, ignoring case.
 * A name's beginning, or its part after a dot, counts as near. */
size_t name_distance(const char *typed, const char *name);
