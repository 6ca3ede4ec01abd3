#include "job/memory_estimate.h"

#include "fit/solid/solid_fit.h"

#include "fit/conditions/conditions.h"

enum {
    BASE_BYTES = 4 << 20,
    PRIMITIVE_BYTES_A_POINT = 64,
    CURVE_BYTES_A_POINT = 96,
    SKETCH_BYTES_A_POINT = 200, /* its own, and those of a spline in it */
    SURFACE_BYTES_A_POINT = 128,
    CONDITION_BYTES_A_POINT = 56,
    CONDITION_BYTES = 12 << 20, /* the rules of the largest spline */
    BYTES_A_PIECE = 4096,
    SURFACE_BYTES_A_DEGREE = 24 << 20, /* the banded normal equations of the largest net */
    TRIM_BYTES = 96 << 20,             /* its largest lattice */
    SKETCH_BYTES = 12 << 20,           /* the equations of its longest chain */
    CONCURRENT_RUNS = 8,
};

static size_t bytes_a_point(Kind kind) {
    if (kind >= KIND_LINE && kind <= KIND_CONE)
        return PRIMITIVE_BYTES_A_POINT;
    if (kind == KIND_SKETCH)
        return SKETCH_BYTES_A_POINT;
    return kind_has_net(kind) ? SURFACE_BYTES_A_POINT : CURVE_BYTES_A_POINT;
}

/* A swarm holds two generations of its unknowns, and every run keeps its history. */
static size_t search_bytes(const FitOptions *options, const Scan *scan) {
    if (options->method == METHOD_AUTO || options->method == METHOD_FIXED)
        return 0;
    size_t unknowns = scan->count;
    if (options->kind == KIND_FUNCTION || options->kind == KIND_PATH)
        unknowns = min_size(scan->count, FIT_MAX_CURVE_CONTROL);
    if (options->kind == KIND_SURFACE)
        unknowns = scan->grid[0] > 0 ? scan->grid[0] + scan->grid[1] : 2 * scan->count;
    const size_t swarm = 2 * options->search.population * unknowns * sizeof(double);
    const size_t one_run = swarm + scan->count * bytes_a_point(options->kind);
    return min_size(options->runs, CONCURRENT_RUNS) * one_run +
           options->runs * options->search.iterations * sizeof(double);
}

size_t memory_estimate(const FitProblem *problem) {
    const Scan *scan = problem->scan;
    const Kind kind = problem->options->kind;
    const size_t stored = ((size_t)scan->dim + (scan->weights != NULL)) * sizeof(double) +
                          (scan->cells ? sizeof *scan->cells : 0);
    if (kind == KIND_SOLID)
        return BASE_BYTES + scan->count * stored + scan->triangle_count * sizeof *scan->triangles +
               solid_fit_bytes(scan);
    const int *degree = problem->options->degree;
    const size_t solver =
        kind_has_net(kind) ? max_size((size_t)degree[0], (size_t)degree[1]) * SURFACE_BYTES_A_DEGREE
                           : 0;
    const size_t conditions = conditions_are_given(problem->options)
                                  ? CONDITION_BYTES + scan->count * CONDITION_BYTES_A_POINT
                                  : 0;
    return BASE_BYTES + conditions + scan->count * (stored + bytes_a_point(kind)) +
           scan->piece_count * BYTES_A_PIECE + solver + search_bytes(problem->options, scan) +
           (problem->options->trim ? TRIM_BYTES : 0) + (kind == KIND_SKETCH ? SKETCH_BYTES : 0);
}
