#include "search/amosa.h"

#include <string.h>

/* The entries past `count` keep their `values`, as the pool of free storage. */
static void remove_entry(Amosa *amosa, size_t index) {
    const Archived freed = amosa->archive[index];
    amosa->count--;
    memmove(amosa->archive + index, amosa->archive + index + 1,
            (amosa->count - index) * sizeof freed);
    amosa->archive[amosa->count] = freed;
}

void amosa_thin(Amosa *amosa, size_t count) {
    while (amosa->count > count) {
        const Archived *archive = amosa->archive, *last = archive + amosa->count - 1;
        const double scales[] = {1 / (last->costs[0] - archive->costs[0]),
                                 1 / (archive->costs[1] - last->costs[1])};
        size_t crowded = 1;
        double least = INFINITY;
        for (size_t i = 1; i + 1 < amosa->count; i++) {
            const double room = (archive[i + 1].costs[0] - archive[i - 1].costs[0]) * scales[0] +
                                (archive[i - 1].costs[1] - archive[i + 1].costs[1]) * scales[1];
            if (room < least &&
                walk_combined(amosa->walk, archive[i].costs) > amosa->walk->best_cost) {
                least = room;
                crowded = i;
            }
        }
        remove_entry(amosa, crowded);
    }
}

/* The first entry whose first cost is above `cost`. */
static size_t entry_above(const Amosa *amosa, double cost) {
    size_t low = 0, high = amosa->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (amosa->archive[middle].costs[0] > cost)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Archives the walk's position, which nothing archived dominates, in place of what it dominates. */
static void archive_position(Amosa *amosa) {
    const Walk *walk = amosa->walk;
    size_t at = entry_above(amosa, walk->costs[0]);
    if (at > 0 && amosa->archive[at - 1].costs[0] == walk->costs[0])
        at--;
    while (at < amosa->count && amosa->archive[at].costs[1] >= walk->costs[1])
        remove_entry(amosa, at);
    const Archived entry = {{walk->costs[0], walk->costs[1]}, amosa->archive[amosa->count].values};
    memcpy(entry.values, walk->values, walk->problem.size * sizeof *entry.values);
    memmove(amosa->archive + at + 1, amosa->archive + at, (amosa->count - at) * sizeof entry);
    amosa->archive[at] = entry;
    amosa->count++;
    amosa_thin(amosa, amosa->capacity);
}

bool amosa_create(Amosa *amosa, Walk *walk, size_t capacity, Scratch *scratch) {
    *amosa = (Amosa){walk, SCRATCH(scratch, Archived, capacity + 1), 0, capacity};
    double *pool = SCRATCH(scratch, double, (capacity + 1) * walk->problem.size);
    if (scratch->failed)
        return false;
    for (size_t i = 0; i <= capacity; i++)
        amosa->archive[i].values = pool + i * walk->problem.size;
    archive_position(amosa);
    return true;
}

static bool dominates(const double a[2], const double b[2]) {
    return a[0] <= b[0] && a[1] <= b[1] && (a[0] < b[0] || a[1] < b[1]);
}

/* The amount of domination: the product of the differences, scaled to the ranges of the costs. */
static double domination(const double a[2], const double b[2], const double scales[2]) {
    double product = 1;
    for (int k = 0; k < 2; k++)
        if (a[k] != b[k])
            product *= fabs(a[k] - b[k]) * scales[k];
    return product;
}

/* The archived solutions that dominate the candidate. */
typedef struct {
    size_t count;
    double sum, least; /* of the amounts of domination */
    const Archived *nearest;
    double over_current; /* the amount between the candidate and the current solution */
} Dominators;

static Dominators find_dominators(const Amosa *amosa) {
    const double *candidate = amosa->walk->candidate, *current = amosa->walk->costs;
    const Archived *ends[] = {amosa->archive, amosa->archive + amosa->count - 1};
    double scales[2];
    for (int k = 0; k < 2; k++) {
        const double high = max_double(ends[1 - k]->costs[k], max_double(candidate[k], current[k]));
        const double low = min_double(ends[k]->costs[k], candidate[k]);
        scales[k] = high > low ? 1 / (high - low) : 0;
    }
    Dominators found = {.least = INFINITY, .over_current = domination(current, candidate, scales)};
    for (size_t i = entry_above(amosa, candidate[0]);
         i-- > 0 && dominates(amosa->archive[i].costs, candidate);) {
        const double amount = domination(amosa->archive[i].costs, candidate, scales);
        found.count++;
        found.sum += amount;
        if (amount < found.least) {
            found.least = amount;
            found.nearest = &amosa->archive[i];
        }
    }
    return found;
}

static bool logistic_chance(Walk *walk, double exponent) {
    return random_uniform(&walk->random) * (1 + exp(min_double(exponent, 700))) < 1;
}

/* The cases are those of Algorithm 4 in Ueda et al. */
static void judge_candidate(Amosa *amosa, double temperature) {
    Walk *walk = amosa->walk;
    const Dominators found = find_dominators(amosa);
    const double k = (double)found.count;
    bool accepted = true;
    if (dominates(walk->costs, walk->candidate)) { /* 1 */
        accepted = logistic_chance(walk, (found.sum + found.over_current) / (k + 1) * temperature);
    } else if (!found.nearest) { /* 2b, 2c, 3b and 3c */
        walk_accept(walk);
        archive_position(amosa);
        return;
    } else if (!dominates(walk->candidate, walk->costs)) { /* 2a */
        accepted = logistic_chance(walk, found.sum / k * temperature);
    } else if (logistic_chance(walk, -found.least)) { /* 3a */
        walk_jump(walk, found.nearest->values);
        return;
    }
    if (accepted)
        walk_accept(walk);
    else
        walk_reject(walk);
}

void amosa_level(Amosa *amosa, double temperature, size_t candidates) {
    for (size_t i = 0; i < candidates && observer_stop(amosa->walk->observer) == STOP_NONE; i++)
        if (walk_propose(amosa->walk, NULL))
            judge_candidate(amosa, temperature);
}
