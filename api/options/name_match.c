#include "options/name_match.h"

#include "base/vec3.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { COMPARED_BYTES = 40 };

void names_join(const char *const *names, unsigned bits, char list[NAME_LIST_SIZE]) {
    size_t left = 0;
    for (size_t i = 0; names[i]; i++)
        left += bits >> i & 1;
    list[0] = '\0';
    for (size_t i = 0; names[i]; i++) {
        if (!(bits >> i & 1))
            continue;
        const size_t used = strlen(list);
        left--;
        snprintf(list + used, NAME_LIST_SIZE - used, "%s%s", names[i],
                 left > 1    ? ", "
                 : left == 1 ? " or "
                             : "");
    }
}

static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, COMPARED_BYTES), columns = strnlen(b, COMPARED_BYTES);
    size_t cost[COMPARED_BYTES + 1][COMPARED_BYTES + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t change = tolower((unsigned char)a[i - 1]) != b[j - 1];
            cost[i][j] =
                min_size(cost[i - 1][j - 1] + change, min_size(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = min_size(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

size_t name_distance(const char *typed, const char *name) {
    size_t distance = edit_distance(typed, name);
    if (strlen(typed) >= 3 && strncasecmp(typed, name, strlen(typed)) == 0)
        distance = min_size(distance, 1);
    const char *dot = strchr(name, '.');
    return dot ? min_size(distance, name_distance(typed, dot + 1) + 1) : distance;
}
