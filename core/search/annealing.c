#include "search/annealing.h"

/* A rejection adds one to a variable's factor, up to the first; an acceptance divides it. */
enum { MAX_CRYSTALLIZATION = 20, MELTING_DIVISOR = 5 };

bool annealing_create(Annealing *annealing, Walk *walk, Scratch *scratch) {
    *annealing = (Annealing){walk, SCRATCH(scratch, int, walk->problem.size)};
    for (size_t i = 0; i < walk->problem.size && annealing->crystallization; i++)
        annealing->crystallization[i] = 1;
    return !scratch->failed;
}

/* Metropolis's rule. */
static bool try_move(Annealing *annealing, double temperature) {
    Walk *walk = annealing->walk;
    bool accepted = false;
    if (walk_propose(walk, annealing->crystallization)) {
        const double rise = walk_combined(walk, walk->candidate) - walk_combined(walk, walk->costs);
        accepted = rise < 0 || random_uniform(&walk->random) < exp(-rise / temperature);
        if (accepted)
            walk_accept(walk);
        else
            walk_reject(walk);
    }
    int *factor = &annealing->crystallization[walk->changed];
    if (accepted)
        *factor = *factor > MELTING_DIVISOR ? *factor / MELTING_DIVISOR : 1;
    else if (*factor < MAX_CRYSTALLIZATION)
        ++*factor;
    return accepted;
}

AnnealingLevel annealing_level(Annealing *annealing, double temperature, size_t candidates) {
    Walk *walk = annealing->walk;
    const double origin = walk_combined(walk, walk->costs);
    size_t tried = 0, accepted = 0;
    double sum = 0, squares = 0;
    do {
        accepted += try_move(annealing, temperature);
        const double offset = walk_combined(walk, walk->costs) - origin;
        sum += offset;
        squares += offset * offset;
    } while (++tried < candidates && 2 * accepted < candidates &&
             observer_stop(walk->observer) == STOP_NONE);
    const double mean = sum / (double)tried;
    const double deviation = sqrt(max_double(squares / (double)tried - mean * mean, 1e-300));
    return (AnnealingLevel){
        clamp(exp(-temperature / deviation), ANNEALING_FASTEST_COOLING, ANNEALING_SLOWEST_COOLING),
        100 * accepted <= tried,
    };
}
