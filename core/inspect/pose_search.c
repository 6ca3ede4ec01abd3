#include "inspect/pose_search.h"

#include "base/order.h"
#include "inspect/guessing.h"

#include <string.h>

enum { MOST_GUESSES = 4000, POOL = 40, FINALISTS = 6, ENTRANTS = FINALISTS + 2, MOST_ROUNDS = 5 };
enum { MISFITS_A_ROUND = 48, MOST_MISFITS = MOST_ROUNDS * MISFITS_A_ROUND, PIVOT_PLACES = 200 };
/* Under this many points directions are unreliable, and many more rotations are tried instead. */
enum { SPARSE_SCAN = 300, SPARSE_TURNS = 2000, DENSE_TURNS = 60 };

/* Of the scan's size. Well above what the final heat leaves, so that exact points tie too. */
static const double LEAST_SIGMA = 1e-5;
/* In standard deviations: the scale of the final score, and the distance of a misfit. */
static const double SCORE_SIGMAS = 3, MISFIT_SIGMAS = 5;
/* Two poses fit equally if their scores, and their counts of misfits, are within these factors. */
static const double TIE_SCORE = 1.03, TIE_MISFITS = 1.2;
static const double TIE_FLOOR = 1e-3; /* added to a score, for exact points */

/* A heat, with lengths as shares of the scan's size. */
typedef struct {
    size_t points, survivors;
    int steps;
    bool exact;
    double start_scale, scale, apart;
} Stage;

static const Stage SIEVE = {.points = 24, .survivors = 700, .scale = 0.05, .apart = 0.02};
static const Stage SPRINT = {
    .points = 40, .survivors = 120, .steps = 6, .start_scale = 0.15, .scale = 0.02, .apart = 0.05};
static const Stage QUALIFIER = {.points = 160,
                                .survivors = POOL,
                                .steps = 10,
                                .start_scale = 0.05,
                                .scale = 0.005,
                                .apart = 0.03};
static const Stage SEMIFINAL = {.points = 500,
                                .survivors = FINALISTS,
                                .steps = 6,
                                .start_scale = 0.02,
                                .scale = 0.002,
                                .apart = 0.03};
static const Stage FINAL = {.points = PROBES_MOST_EVEN,
                            .survivors = FINALISTS,
                            .steps = 8,
                            .exact = true,
                            .start_scale = 0.01,
                            .scale = 1e-5,
                            .apart = 0.03};
static const Stage DESCENT = {
    .points = PROBES_MOST_EVEN, .survivors = 1, .steps = 60, .start_scale = 0.3, .scale = 0.002};

/* A finalist, held against all the points. */
typedef struct {
    Pose pose;
    double *distances, *spare;
    double sigma, score;
    size_t misfits;
} Entrant;

typedef struct {
    const Registration *registration;
    Probes probes;
    Vec3 misfits[MOST_MISFITS]; /* the newest last */
    size_t misfit_count;
    Vec3 *chosen; /* room for all the points */
    Guesses fresh, pool;
    Entrant entrants[ENTRANTS];
    size_t entrant_count, best;
    double sigma;
} Search;

static Heat heat_of(const Registration *registration, const Stage *stage, const Vec3 *points,
                    size_t count) {
    const double size = registration->freedoms.spread.size;
    return (Heat){.points = points,
                  .count = count,
                  .exact = stage->exact,
                  .steps = stage->steps,
                  .start_scale = max_double(stage->start_scale, stage->scale) * size,
                  .scale = stage->scale * size,
                  .survivors = stage->survivors,
                  .apart = stage->apart * size};
}

/* Races on even points and, for up to a third of them, on the latest misfits. */
static void run_stage(Search *search, const Stage *stage, Guesses *guesses) {
    const size_t misfits = stage->exact ? 0 : min_size(search->misfit_count, stage->points / 3);
    const size_t even = min_size(stage->points - misfits, search->probes.even_count);
    for (size_t i = 0; i < misfits; i++)
        search->chosen[i] = search->misfits[search->misfit_count - 1 - i];
    memcpy(search->chosen + misfits, search->probes.even, even * sizeof(Vec3));
    race_run(search->registration,
             heat_of(search->registration, stage, search->chosen, misfits + even), guesses);
}

static void measure_entrant(void *argument, size_t index) {
    Search *search = argument;
    Entrant *entrant = search->entrants + index;
    const size_t count = search->probes.count;
    const Nominal *nominal = &search->registration->target->nominal;
    for (size_t i = 0; i < count; i++) {
        const Vec3 point = pose_apply(&entrant->pose, search->probes.points[i]);
        entrant->distances[i] = fabs(nominal_search_contact(nominal, point, NO_TRIANGLE).distance);
    }
    memcpy(entrant->spare, entrant->distances, count * sizeof(double));
    entrant->sigma = MEDIAN_TO_SIGMA * select_rank(entrant->spare, count, count / 2);
}

static void judge_entrants(Search *search) {
    observer_parallel(search->registration->observer, search->entrant_count, measure_entrant,
                      search);
    search->sigma = INFINITY;
    for (size_t k = 0; k < search->entrant_count; k++)
        search->sigma = min_double(search->sigma, search->entrants[k].sigma);
    search->sigma =
        max_double(search->sigma, LEAST_SIGMA * search->registration->freedoms.spread.size);
    search->best = 0;
    for (size_t k = 0; k < search->entrant_count; k++) {
        Entrant *entrant = search->entrants + k;
        entrant->score = TIE_FLOOR;
        entrant->misfits = 0;
        for (size_t i = 0; i < search->probes.count; i++) {
            const double z = entrant->distances[i] / search->sigma;
            entrant->score +=
                log(1 + z * z / (SCORE_SIGMAS * SCORE_SIGMAS)) / (double)search->probes.count;
            entrant->misfits += z > MISFIT_SIGMAS;
        }
        search->best = entrant->score < search->entrants[search->best].score ? k : search->best;
    }
}

static bool ties_with_best(const Search *search, const Entrant *entrant) {
    const Entrant *best = search->entrants + search->best;
    return entrant->score <= TIE_SCORE * best->score &&
           (double)entrant->misfits <= TIE_MISFITS * (double)best->misfits + 1;
}

/* Adds the survivors of the fresh guesses to the pool, and enters its best beside the first
 * `standing` entrants. */
static void run_round(Search *search, size_t standing) {
    run_stage(search, &SIEVE, &search->fresh);
    run_stage(search, &SPRINT, &search->fresh);
    memcpy(search->fresh.items + search->fresh.count, search->pool.items,
           search->pool.count * sizeof(Guess));
    search->fresh.count += search->pool.count;
    run_stage(search, &QUALIFIER, &search->fresh);
    search->pool.count = search->fresh.count;
    memcpy(search->pool.items, search->fresh.items, search->pool.count * sizeof(Guess));
    run_stage(search, &SEMIFINAL, &search->fresh);
    run_stage(search, &FINAL, &search->fresh);
    search->entrant_count = standing;
    for (size_t i = 0; i < search->fresh.count; i++)
        search->entrants[search->entrant_count++].pose = search->fresh.items[i].pose;
    search->fresh.count = 0;
    judge_entrants(search);
}

/* Takes some misfits, far apart, and the equations of the points that fit. Returns how many. */
static size_t gather_misfits(Search *search, PoseEquations *fitting) {
    const Entrant *best = search->entrants + search->best;
    const Probes *probes = &search->probes;
    size_t count = 0;
    for (size_t i = 0; i < probes->count; i++) {
        const Vec3 point = probes->points[i];
        if (best->distances[i] > MISFIT_SIGMAS * search->sigma) {
            search->chosen[count] = point;
            count += count < PROBES_MOST_EVEN && !probes_is_dust(probes, point);
        } else if (i < PROBES_MOST_EVEN) {
            const Contact contact = nominal_contact(&search->registration->target->nominal,
                                                    pose_apply(&best->pose, point), NO_TRIANGLE);
            pose_equations_add(fitting, pose_turn(&best->pose, point), &contact, 1);
        }
    }
    const size_t taken = min_size(count, MISFITS_A_ROUND);
    spread_to_front(search->chosen, count, taken, best->spare);
    for (size_t i = taken; i-- > 0;)
        search->misfits[search->misfit_count++] = search->chosen[i];
    return count;
}

static Pose refine_as_sent(Search *search) {
    Guess guess = {.pose = freedoms_start(&search->registration->freedoms)};
    Guesses one = {.items = &guess, .count = 1, .capacity = 1};
    run_stage(search, &QUALIFIER, &one);
    run_stage(search, &FINAL, &one);
    return guess.pose;
}

/* The first entrant stays the pose as sent; the second is the winner so far. */
static bool run_rounds(Search *search) {
    const Registration *registration = search->registration;
    const Probes *probes = &search->probes;
    guess_by_moments(registration, probes->count < SPARSE_SCAN ? SPARSE_TURNS : DENSE_TURNS,
                     &search->fresh);
    if (!guess_by_pivots(registration, probes, probes->points,
                         min_size(probes->count, PIVOT_PLACES), &search->fresh))
        return false;
    search->entrants[0].pose = refine_as_sent(search);
    run_round(search, 1);
    for (int round = 1; round < MOST_ROUNDS; round++) {
        observer_report(registration->observer,
                        (Progress){.fraction = 0.6 - 0.4 / round,
                                   .phase = "aligning",
                                   .iteration = round,
                                   .best = NAN},
                        NULL);
        PoseEquations fitting = {0};
        const size_t misfits = gather_misfits(search, &fitting);
        const bool is_tight = search->sigma <= SEMIFINAL.scale * registration->freedoms.spread.size;
        if ((misfits < 2 && is_tight) || observer_stop(registration->observer) != STOP_NONE)
            break;
        const Pose winner = search->entrants[1].pose = search->entrants[search->best].pose;
        /* Pivots come from the misfits and from further points by turns. */
        const bool on_misfits = round % 2 && misfits > 1;
        const size_t skipped = min_size((size_t)round * PIVOT_PLACES, probes->count / 2);
        if (!guess_by_pivots(registration, probes,
                             on_misfits ? search->chosen : probes->points + skipped,
                             min_size(on_misfits ? misfits : probes->count - skipped, PIVOT_PLACES),
                             &search->fresh))
            return false;
        guess_by_symmetry(registration, &winner, &fitting, &search->fresh);
        guess_nearby(registration, &winner, (uint64_t)round, &search->fresh);
        run_round(search, 2);
        if (ties_with_best(search, search->entrants + 1) && (is_tight || round > 1))
            break;
    }
    return true;
}

static FoundPose choose_among_ties(const Search *search) {
    const Freedoms *freedoms = &search->registration->freedoms;
    const Pose sent = freedoms_start(freedoms);
    FoundPose found = {.pose = search->entrants[search->best].pose};
    const Entrant *entrants = search->entrants;
    for (size_t k = 0; k < search->entrant_count; k++)
        if (ties_with_best(search, entrants + k) &&
            entrants[k].misfits <= entrants[search->best].misfits &&
            freedoms_distance(freedoms, &entrants[k].pose, &sent) <
                freedoms_distance(freedoms, &found.pose, &sent))
            found.pose = entrants[k].pose;
    for (size_t k = 0; k < search->entrant_count && !found.has_rival; k++) {
        found.rival = entrants[k].pose;
        found.has_rival = ties_with_best(search, entrants + k) &&
                          freedoms_distance(freedoms, &found.rival, &found.pose) >
                              2 * FINAL.apart * freedoms->spread.size;
    }
    return found;
}

Status pose_search(const Registration *registration, const Vec3 *points, size_t count,
                   FoundPose *found, Error *error) {
    Scratch scratch = {0};
    Search search = {
        .registration = registration,
        .chosen = SCRATCH(&scratch, Vec3, count + HEAT_MOST_POINTS),
        .fresh = {.items = SCRATCH(&scratch, Guess, MOST_GUESSES), .capacity = MOST_GUESSES},
        .pool = {.items = SCRATCH(&scratch, Guess, POOL), .capacity = POOL}};
    for (size_t k = 0; k < ENTRANTS; k++)
        search.entrants[k] = (Entrant){.distances = SCRATCH(&scratch, double, count),
                                       .spare = SCRATCH(&scratch, double, count)};
    const bool is_curve = registration->target->nominal.form == NOMINAL_CURVES;
    const bool done = !scratch.failed &&
                      probes_create(&search.probes, points, count, is_curve, &scratch) &&
                      run_rounds(&search);
    if (done)
        *found = choose_among_ties(&search);
    probes_free(&search.probes);
    scratch_free(&scratch);
    return done ? STATUS_OK : FAIL_NO_MEMORY(error);
}

Pose pose_descend(const Registration *registration, const Vec3 *points, size_t count) {
    Guess guess = {.pose = freedoms_start(&registration->freedoms)};
    race_run(registration, heat_of(registration, &DESCENT, points, min_size(count, DESCENT.points)),
             &(Guesses){.items = &guess, .count = 1, .capacity = 1});
    return guess.pose;
}
