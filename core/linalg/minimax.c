/* Minimises  sum of levels + tiny * sum of (ahead + back)
 * subject to  +-(r_i + J_i x) <= level,  x = box (ahead - back),  0 <= ahead, back <= 1,
 * by the dual simplex method: a vertex that is optimal for the constraints that define it takes in
 * the most violated one, until none is. The range has a level for each sign, the other goals one.
 * The tiny cost keeps idle unknowns at zero and breaks ties between vertices. */
#include "linalg/minimax.h"

#include "base/vec3.h"

#include <string.h>

enum { MAX_VARIABLES = 2 * MINIMAX_MAX_UNKNOWNS + 2, PIVOTS_A_VARIABLE = 40 };

/* All in units of the most that a step can change a residual. */
static const double MOVE_COST = 1e-11, SLACK = 1e-13, SMALLEST_PIVOT = 1e-9;

/* normal . variables <= limit */
typedef struct {
    double normal[MAX_VARIABLES], limit;
} Constraint;

/* The variables are ahead and back for each unknown, then the levels. */
typedef struct {
    const Minimax *problem;
    size_t moves, size;
    double unit;
    double base[2]; /* what the levels of the upper and the lower side count from */
    double cost[MAX_VARIABLES];
    Constraint active[MAX_VARIABLES];
    double inverse[MAX_VARIABLES][MAX_VARIABLES]; /* of the active normals, which are its rows */
    double vertex[MAX_VARIABLES];
} Simplex;

/* The rows with the highest and the lowest residual. */
typedef struct {
    size_t row[2];
    double value[2]; /* the highest, and minus the lowest */
} Extremes;

double minimax_value(MinimaxGoal goal, double lowest, double highest) {
    return goal == MINIMAX_RANGE     ? highest - lowest
           : goal == MINIMAX_LARGEST ? max_double(highest, -lowest)
           : goal == MINIMAX_HIGHEST ? highest
                                     : -lowest;
}

static Extremes extremes_at(const Minimax *problem, const double *step) {
    Extremes extremes = {.value = {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < problem->rows; i++) {
        double value = problem->residuals[i];
        for (size_t k = 0; k < problem->unknowns; k++)
            value += problem->jacobian[i * problem->unknowns + k] * step[k];
        for (int side = 0; side < 2; side++)
            if ((side ? -value : value) > extremes.value[side]) {
                extremes.value[side] = side ? -value : value;
                extremes.row[side] = i;
            }
    }
    return extremes;
}

static bool has_side(MinimaxGoal goal, int side) {
    return goal != (side ? MINIMAX_HIGHEST : MINIMAX_LOWEST);
}

static size_t level_of(const Simplex *simplex, int side) {
    return side ? simplex->size - 1 : simplex->moves;
}

static Constraint row_constraint(const Simplex *simplex, size_t row, int side) {
    const Minimax *problem = simplex->problem;
    const double sign = side ? -1 : 1;
    Constraint constraint = {.limit = (simplex->base[side] - sign * problem->residuals[row]) /
                                      simplex->unit};
    for (size_t k = 0; k < problem->unknowns; k++) {
        const double slope = problem->jacobian[row * problem->unknowns + k] * problem->box[k];
        constraint.normal[2 * k] = sign * slope / simplex->unit;
        constraint.normal[2 * k + 1] = -constraint.normal[2 * k];
    }
    constraint.normal[level_of(simplex, side)] = -1;
    return constraint;
}

static Constraint bound_constraint(size_t move, bool is_upper) {
    Constraint constraint = {.limit = is_upper};
    constraint.normal[move] = is_upper ? 1 : -1;
    return constraint;
}

/* The worst row of each level, with every move at the bound that suits those rows best. */
static void start_vertex(Simplex *simplex, const Extremes *extremes) {
    const MinimaxGoal goal = simplex->problem->goal;
    const int worse =
        goal == MINIMAX_LARGEST ? extremes->value[1] > extremes->value[0] : goal == MINIMAX_LOWEST;
    for (size_t level = simplex->moves; level < simplex->size; level++) {
        const int side = goal == MINIMAX_RANGE ? level > simplex->moves : worse;
        simplex->base[side] = extremes->value[side];
        if (goal != MINIMAX_RANGE)
            simplex->base[!side] = extremes->value[side];
        simplex->active[level] = row_constraint(simplex, extremes->row[side], side);
        simplex->cost[level] = 1;
    }
    for (size_t move = 0; move < simplex->moves; move++) {
        double slope = simplex->cost[move] = MOVE_COST * sqrt((double)move + 2);
        for (size_t level = simplex->moves; level < simplex->size; level++)
            slope += simplex->active[level].normal[move];
        simplex->active[move] = bound_constraint(move, slope < 0);
    }
}

static void swap_rows(double *a, double *b, size_t count) {
    for (size_t k = 0; k < count; k++) {
        const double held = a[k];
        a[k] = b[k];
        b[k] = held;
    }
}

/* Gauss and Jordan's elimination, afresh at each vertex so that no error builds up. */
static bool solve_vertex(Simplex *simplex) {
    const size_t n = simplex->size;
    double rows[MAX_VARIABLES][2 * MAX_VARIABLES + 1];
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++) {
            rows[i][k] = simplex->active[i].normal[k];
            rows[i][n + k] = i == k;
        }
        rows[i][2 * n] = simplex->active[i].limit;
    }
    for (size_t column = 0; column < n; column++) {
        size_t pivot = column;
        for (size_t i = column + 1; i < n; i++)
            pivot = fabs(rows[i][column]) > fabs(rows[pivot][column]) ? i : pivot;
        if (!(fabs(rows[pivot][column]) > 0))
            return false;
        swap_rows(rows[pivot], rows[column], 2 * n + 1);
        const double reciprocal = 1 / rows[column][column];
        for (size_t k = column; k <= 2 * n; k++)
            rows[column][k] *= reciprocal;
        for (size_t i = 0; i < n; i++) {
            const double factor = i == column ? 0 : rows[i][column];
            for (size_t k = column; factor != 0 && k <= 2 * n; k++)
                rows[i][k] -= factor * rows[column][k];
        }
    }
    for (size_t i = 0; i < n; i++) {
        memcpy(simplex->inverse[i], rows[i] + n, n * sizeof(double));
        simplex->vertex[i] = rows[i][2 * n];
    }
    return true;
}

static void step_of(const Simplex *simplex, double *step) {
    for (size_t k = 0; k < simplex->problem->unknowns; k++)
        step[k] = simplex->problem->box[k] * (simplex->vertex[2 * k] - simplex->vertex[2 * k + 1]);
}

/* False when the vertex keeps every constraint. */
static bool most_violated(const Simplex *simplex, Constraint *constraint) {
    double worst = SLACK, step[MINIMAX_MAX_UNKNOWNS];
    for (size_t move = 0; move < simplex->moves; move++) {
        const double value = simplex->vertex[move], excess = max_double(-value, value - 1);
        if (excess > worst) {
            worst = excess;
            *constraint = bound_constraint(move, value > 1);
        }
    }
    step_of(simplex, step);
    const Extremes extremes = extremes_at(simplex->problem, step);
    for (int side = 0; side < 2; side++) {
        const double rounding = 1e-15 * fabs(simplex->base[side]);
        const double excess =
            (extremes.value[side] - simplex->base[side] - rounding) / simplex->unit -
            simplex->vertex[level_of(simplex, side)];
        if (has_side(simplex->problem->goal, side) && excess > worst) {
            worst = excess;
            *constraint = row_constraint(simplex, extremes.row[side], side);
        }
    }
    return worst > SLACK;
}

/* Replaces the active constraint whose multiplier reaches zero first as the new one's grows. */
static bool exchange(Simplex *simplex, const Constraint *entering) {
    size_t leaving = simplex->size;
    double least = INFINITY;
    for (size_t i = 0; i < simplex->size; i++) {
        double multiplier = 0, share = 0;
        for (size_t k = 0; k < simplex->size; k++) {
            multiplier -= simplex->cost[k] * simplex->inverse[k][i];
            share += entering->normal[k] * simplex->inverse[k][i];
        }
        /* Among ties, the allowance for rounding prefers the largest pivot. */
        const double ratio = (max_double(multiplier, 0) + 1e-15) / share;
        if (share > SMALLEST_PIVOT && ratio < least) {
            least = ratio;
            leaving = i;
        }
    }
    if (leaving < simplex->size)
        simplex->active[leaving] = *entering;
    return leaving < simplex->size;
}

static double largest_change(const Minimax *problem) {
    double largest = 0;
    for (size_t i = 0; i < problem->rows; i++) {
        double change = 0;
        for (size_t k = 0; k < problem->unknowns; k++)
            change += fabs(problem->jacobian[i * problem->unknowns + k]) * problem->box[k];
        largest = max_double(largest, change);
    }
    return largest;
}

double minimax_solve(const Minimax *problem, double *step) {
    memset(step, 0, problem->unknowns * sizeof *step);
    const Extremes before = extremes_at(problem, step);
    const double value = minimax_value(problem->goal, -before.value[1], before.value[0]);
    Simplex simplex = {.problem = problem,
                       .moves = 2 * problem->unknowns,
                       .size = 2 * problem->unknowns + 1 + (problem->goal == MINIMAX_RANGE),
                       .unit = largest_change(problem)};
    if (!(simplex.unit > 0 && isfinite(simplex.unit) && isfinite(value)))
        return value;
    start_vertex(&simplex, &before);
    Constraint entering = {0};
    for (size_t pivot = 0; pivot < PIVOTS_A_VARIABLE * simplex.size; pivot++)
        if (!solve_vertex(&simplex) || !most_violated(&simplex, &entering) ||
            !exchange(&simplex, &entering))
            break;
    step_of(&simplex, step);
    for (size_t k = 0; k < problem->unknowns; k++)
        step[k] = clamp(step[k], -problem->box[k], problem->box[k]);
    const Extremes after = extremes_at(problem, step);
    const double reached = minimax_value(problem->goal, -after.value[1], after.value[0]);
    if (reached < value && isfinite(reached))
        return reached;
    memset(step, 0, problem->unknowns * sizeof *step);
    return value;
}
