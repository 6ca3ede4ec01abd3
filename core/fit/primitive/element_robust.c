/* Least trimmed squares (Rousseeuw and Van Driessen) finds the shape of the best three quarters of
 * a sample. From there, every point that the scatter of the kept ones explains is taken back. */
#include "fit/primitive/element_robust.h"

#include "base/order.h"

#include <string.h>

enum { SAMPLE_POINTS = 400, MAX_ROUNDS = 30, SPARE_POINTS = 3 };

/* A torus is dear to fit. So many trials find a clean subset 19 times in 20 at the worst. */
enum { TORUS_TRIALS = 66 };

/* Points whose weights are switched off and on. */
typedef struct {
    const Scan *scan;
    Scan kept;
    size_t usable; /* points of weight above zero */
    double *distances, *sorted;
} Selection;

static Selection selection_create(const Scan *scan, Scratch *scratch) {
    Selection selection = {.scan = scan,
                           .kept = *scan,
                           .distances = SCRATCH(scratch, double, scan->count),
                           .sorted = SCRATCH(scratch, double, scan->count)};
    selection.kept.weights = SCRATCH(scratch, double, scan->count);
    for (size_t i = 0; i < scan->count; i++)
        selection.usable += scan_weight(scan, i) > 0;
    return selection;
}

/* The distance that only `beyond` usable points exceed. */
static double distance_leaving(Selection *selection, size_t beyond) {
    size_t count = 0;
    for (size_t i = 0; i < selection->scan->count; i++)
        if (scan_weight(selection->scan, i) > 0)
            selection->sorted[count++] = selection->distances[i];
    return select_rank(selection->sorted, count, count - 1 - beyond);
}

/* Returns whether the choice changed. */
static bool keep_within(Selection *selection, double limit) {
    bool changed = false;
    for (size_t i = 0; i < selection->scan->count; i++) {
        const double weight =
            selection->distances[i] <= limit ? scan_weight(selection->scan, i) : 0;
        changed |= weight != selection->kept.weights[i];
        selection->kept.weights[i] = weight;
    }
    return changed;
}

/* Unweighted. */
static double kept_squares(const Selection *selection, size_t *count) {
    double sum = 0;
    *count = 0;
    for (size_t i = 0; i < selection->scan->count; i++)
        if (selection->kept.weights[i] > 0) {
            sum += selection->distances[i] * selection->distances[i];
            ++*count;
        }
    return sum;
}

/* A quarter, as long as enough points are left to judge the scatter by. */
static size_t most_trimmed(size_t usable, Kind kind) {
    const size_t needed = element_min_points(kind) + SPARE_POINTS;
    return usable > needed ? min_size(usable / 4, usable - needed) : 0;
}

/* Keeps the points nearest to the element, and returns their mean squared distance. */
static double trim(Selection *selection, const Element *element) {
    element_distances(element, selection->scan, selection->distances);
    const size_t trimmed = most_trimmed(selection->usable, element->kind);
    keep_within(selection, distance_leaving(selection, trimmed));
    size_t count;
    const double sum = kept_squares(selection, &count);
    return sum / (double)count;
}

/* Trims and refits in turn. */
static double concentrate(Selection *selection, int rounds, Element *element) {
    for (int round = 0; round < rounds; round++) {
        trim(selection, element);
        Error ignored;
        if (element_keeps_its_guess(element->kind))
            element_refine(&selection->kept, NULL, 10, element);
        else if (element_refit(&selection->kept, NULL, element, &ignored) != STATUS_OK)
            return INFINITY;
    }
    return trim(selection, element);
}

/* Starts from the whole sample, then from so many random subsets that one is all but sure to be
 * clean when a fifth of the points are wrong. */
static Status find_majority(Kind kind, Selection *sample, const Observer *observer,
                            Scratch *scratch, Element *best, Error *error) {
    const size_t size = min_size(2 * element_min_points(kind), sample->usable * 2 / 3);
    const double sure = log(1e-4) / log(1 - pow(0.8, (double)size));
    const int trials = (int)(kind == KIND_TORUS ? min_double(sure, TORUS_TRIALS) : sure);
    Scan subset = {.dim = sample->scan->dim,
                   .coordinates = SCRATCH(scratch, double, 3 * size),
                   .weights = SCRATCH(scratch, double, size)};
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    Status status = element_fit(kind, sample->scan, observer, best, error);
    if (status != STATUS_OK)
        return status;
    Element element = *best;
    double least = INFINITY;
    Random random = random_seeded(1, 1);
    for (int trial = 0; trial <= trials && observer_stop(observer) == STOP_NONE; trial++) {
        const double cost = status == STATUS_OK ? concentrate(sample, 2, &element) : INFINITY;
        if (cost < least) {
            least = cost;
            *best = element;
        }
        subset.count = 0;
        for (size_t i = 0; i < sample->usable; i++) /* Knuth's selection sampling */
            if (random_index(&random, sample->usable - i) < size - subset.count)
                sample_append(&subset, sample->scan, i);
        status = element_fit(kind, &subset, NULL, &element, error);
        if (status == STATUS_NO_MEMORY)
            return status;
    }
    element = *best;
    if (concentrate(sample, 8, &element) < least)
        *best = element;
    return STATUS_OK;
}

/* The distance that normal scatter, as large as that of the kept points, lets no point reach in
 * about 999 of 1,000 scans: Student's quantile by Wallace's approximation. */
static double scatter_limit(const Selection *selection, Kind kind) {
    size_t kept;
    const double squares = kept_squares(selection, &kept);
    const double unknowns = (double)element_min_points(kind);
    const double freedom = max_double((double)kept - unknowns, SPARE_POINTS);
    const double normal_square = 2 * log(200 * (double)selection->usable);
    const double student_square =
        freedom * expm1(normal_square * (freedom - 1.5) / pow(freedom - 1, 2));
    return sqrt(student_square * squares / freedom * (1 + 2 * unknowns / (double)kept));
}

/* Sets `limit` to the distance beyond which a point does not belong. */
static Status take_back(Selection *all, const Observer *observer, double floor, Element *element,
                        double *limit, Error *error) {
    trim(all, element);
    for (int round = 0; round < MAX_ROUNDS; round++) {
        const double nearest = distance_leaving(all, most_trimmed(all->usable, element->kind));
        *limit = max_double(max_double(floor, nearest), scatter_limit(all, element->kind));
        if (!keep_within(all, *limit) && round > 0)
            break;
        const Status status = element_refit(&all->kept, observer, element, error);
        if (status != STATUS_OK)
            return status;
        element_distances(element, all->scan, all->distances);
        if (observer_stop(observer) != STOP_NONE)
            break;
    }
    return STATUS_OK;
}

/* Flags the farthest points beyond the limit, as many as the share allows. */
static void flag(Selection *all, Outliers *outliers) {
    const size_t count = all->scan->count, allowed = outliers_allowed(outliers->share, count);
    const double limit = outliers->limit;
    memcpy(all->sorted, all->distances, count * sizeof *all->sorted);
    const double cut = max_double(limit, select_rank(all->sorted, count, count - 1 - allowed));
    for (size_t i = 0; i < count; i++) {
        outliers->flags[i] = all->distances[i] > cut;
        outliers->count += outliers->flags[i];
        outliers->suspects += all->distances[i] > limit;
    }
    keep_within(all, cut);
}

static Status fit_selected(Kind kind, Selection *all, Selection *sample, const Observer *observer,
                           Scratch *scratch, Outliers *outliers, Element *element, Error *error) {
    Status status = find_majority(kind, sample, observer, scratch, element, error);
    if (status != STATUS_OK)
        return status;
    const double rounding = 1e-10 / element->scale + 1e-14 * vec3_norm(element->origin);
    status = take_back(all, observer, max_double(rounding, outliers->tolerance), element,
                       &outliers->limit, error);
    if (status != STATUS_OK)
        return status;
    flag(all, outliers);
    /* Afresh, so that the result is that of a scan without the outliers. */
    return element_fit(kind, &all->kept, observer, element, error);
}

Status element_fit_robust(Kind kind, const Scan *scan, const Observer *observer, Outliers *outliers,
                          Element *element, Error *error) {
    memset(outliers->flags, 0, scan->count * sizeof *outliers->flags);
    outliers->count = outliers->suspects = 0;
    outliers->limit = INFINITY;
    if (outliers_allowed(outliers->share, scan->count) == 0)
        return element_fit(kind, scan, observer, element, error);
    Scratch scratch = {0};
    const Scan points = sample_points(scan, SAMPLE_POINTS, NULL, &scratch);
    Selection all = selection_create(scan, &scratch), sample = selection_create(&points, &scratch);
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_INVALID;
    if (status == STATUS_INVALID && most_trimmed(all.usable, kind) > 0)
        status = fit_selected(kind, &all, &sample, observer, &scratch, outliers, element, error);
    scratch_free(&scratch);
    /* Too few points to tell, or a majority that fixes no shape by itself. */
    if (status == STATUS_INVALID && outliers->count == 0)
        return element_fit(kind, scan, observer, element, error);
    return status;
}
