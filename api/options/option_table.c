#include "options/option_table.h"

#include "options/option_types.h"

#include <string.h>

#define FUNCTION OPTION_BIT(KIND_FUNCTION)
#define CURVE OPTION_BIT(KIND_CURVE)
#define PATH OPTION_BIT(KIND_PATH)
#define SURFACE OPTION_BIT(KIND_SURFACE)
#define HEIGHT_MAP OPTION_BIT(KIND_HEIGHT_MAP)
#define SKETCH OPTION_BIT(KIND_SKETCH)
#define PART OPTION_BIT(KIND_PART)
#define LINE OPTION_BIT(KIND_LINE)
#define CIRCLE OPTION_BIT(KIND_CIRCLE)
#define SPHERE OPTION_BIT(KIND_SPHERE)
#define SIZED (CIRCLE | SPHERE | OPTION_BIT(KIND_CYLINDER) | OPTION_BIT(KIND_TORUS))
#define PRIMITIVES (2 * OPTION_BIT(KIND_CONE) - LINE)
#define INSPECTION OPTION_BIT(KIND_INSPECTION)
#define SPLINES (FUNCTION | CURVE | SURFACE | PART)
#define LINES (FUNCTION | CURVE | PATH | PART)

#define AUTO OPTION_BIT(METHOD_AUTO)
#define FIXED OPTION_BIT(METHOD_FIXED)
#define FIREFLY OPTION_BIT(METHOD_FIREFLY)
#define CUCKOO OPTION_BIT(METHOD_CUCKOO)
#define IMPROVED OPTION_BIT(METHOD_IMPROVED_CUCKOO)
#define ANNEALING OPTION_BIT(METHOD_ANNEALING)
#define AMOSA OPTION_BIT(METHOD_AMOSA)
#define SWARMS (FIREFLY | CUCKOO | IMPROVED)
#define ANNEALERS (ANNEALING | AMOSA)
#define SEARCHES (SWARMS | ANNEALERS)

#define ALL (~0U)
#define FAR SCAN_MAX_COORDINATE
#define POSITIVE (OPTION_ABOVE_LOW | OPTION_OPTIONAL)

/* A row starts with the name, the type, the place, and the kinds and methods that use it. */
#define ROW(text, type_name, member, kind_bits, method_bits)                                       \
    .name = (text), .type = &OPTION_##type_name, .offset = offsetof(Settings, member),             \
    .kinds = (kind_bits), .methods = (method_bits)
#define SEARCH(member, type_name, method_bits)                                                     \
    ROW("search." #member, type_name, fit.search.member, ALL, method_bits)
#define RANGE(from, to) .low = (from), .high = (to)

const char *const KIND_NAMES[] = {"function", "curve",   "path",  "surface",    "line",
                                  "circle",   "ellipse", "plane", "sphere",     "cylinder",
                                  "torus",    "cone",    "part",  "height_map", "inspection",
                                  "sketch",   "solid",   NULL};
const char *const METHOD_NAMES[] = {"auto",      "fixed", "firefly", "cuckoo", "improved_cuckoo",
                                    "annealing", "amosa", NULL};
const char *const TOPOLOGY_NAMES[] = {"auto", "height_field", "sheet", "tube",
                                      "cap",  "closed",       NULL};
const char *const CRITERION_NAMES[] = {"bic", "aic", "rmse", "sse", NULL};
static const char *const BASES[] = {"bspline", "bezier", NULL};
static const char *const PARAMETERIZATIONS[] = {"uniform", "chordal", "centripetal", NULL};
static const char *const KNOT_RULES[] = {"uniform", "de_boor", NULL};
static const char *const CORNER_RULES[] = {"auto", "none", NULL};
static const char *const EVERY_POINT[] = {"all", NULL};
static const char *const SHAPE_RULES[] = {"rising",  "falling",     "convex",
                                          "concave", "nonnegative", NULL};
static const char *const ASSOCIATIONS[] = {"least_squares", "minimum_zone", "inscribed",
                                           "circumscribed", NULL};
static const char *const SIDES[] = {"inner", "outer", NULL};
static const char *const STARTS[] = {"seeded", "random", NULL};
static const char *const LAYOUTS[] = {"rows", "matrix", "polar", "series", NULL};
static const char *const ALIGN_RULES[] = {"best_fit", "local", "minimum_zone", "none", NULL};
static const char *const FREEDOMS[] = {"x", "y", "z", "rx", "ry", "rz", NULL};
static const char *const MARKS[] = {"point", "comma", NULL};

static const char *by_bezier_basis(const Settings *settings) {
    const bool bezier = settings->fit.kind == KIND_SURFACE && settings->fit.basis == BASIS_BEZIER;
    return bezier ? "a Bezier surface has no interior knots, and its size is its `degree`. Use "
                    "that, or `basis` bspline"
                  : NULL;
}

static const char *by_random_start(const Settings *settings) {
    const bool random = settings->fit.search.init == INIT_RANDOM;
    return random ? "it sets where the search starts, and `search.init` is random" : NULL;
}

static const char *parameters_overruled(const Settings *settings) {
    if (settings->fit.kind == KIND_SURFACE && settings->grid[0] == 0)
        return "it is for a `grid`, and scattered points get their parameters from a flattening";
    return by_random_start(settings);
}

/* A function's search moves the knots, but a list of them still sets the size. */
static const char *knots_overruled(const Settings *settings) {
    const FitOptions *fit = &settings->fit;
    const bool only_start = fit->kind == KIND_FUNCTION && fit->knot_rule != KNOTS_GIVEN;
    return only_start ? by_random_start(settings) : by_bezier_basis(settings);
}

static const char *by_no_alignment(const Settings *settings) {
    return settings->fit.inspection.align == ALIGN_NONE ? "`align` is none, so nothing moves"
                                                        : NULL;
}

const Option OPTIONS[] = {
    {ROW("kind", CHOICE, fit.kind, ALL, ALL), .choices = KIND_NAMES},
    {ROW("method", CHOICE, fit.method, ALL, ALL), .choices = METHOD_NAMES},
    {ROW("tolerance", NUMBER, fit.tolerance, ALL, ALL), RANGE(0, FAR), .flags = POSITIVE},
    {ROW("control_points", SIZES, fit.control_points, SPLINES | HEIGHT_MAP, ALL),
     RANGE(2, FIT_MAX_CURVE_CONTROL), .overruled = by_bezier_basis},
    {ROW("segments", WHOLE, fit.segments, PATH, ALL), RANGE(1, 3333), .flags = OPTION_OPTIONAL},
    {ROW("criterion", CHOICE, fit.criterion, FUNCTION, ALL), .choices = CRITERION_NAMES},
    {ROW("degree", DEGREES, fit.degree, SPLINES | HEIGHT_MAP, ALL), RANGE(1, SPLINE_MAX_DEGREE)},
    {ROW("basis", CHOICE, fit.basis, SURFACE, ALL), .choices = BASES},
    {ROW("topology", CHOICE, fit.topology, SURFACE, AUTO), .choices = TOPOLOGY_NAMES},
    {ROW("trim", FLAG, fit.trim, SURFACE | HEIGHT_MAP, ALL)},
    {ROW("parameterization", CHOICE, fit.parameterization, CURVE | SURFACE | PART, FIXED | SWARMS),
     .choices = PARAMETERIZATIONS, .overruled = parameters_overruled},
    {ROW("knots", KNOTS, knots, SPLINES, FIXED | SWARMS), RANGE(-FAR, FAR), .choices = KNOT_RULES,
     .overruled = knots_overruled},
    {ROW("domain", DOMAIN, fit.domain, FUNCTION, ALL), RANGE(-FAR, FAR)},
    {ROW("closed", FLAG, fit.closed, FUNCTION | CURVE | PATH | PART | SKETCH, ALL)},
    {ROW("ordered", FLAG, fit.ordered, CURVE | PATH | PART | SKETCH, ALL)},
    {ROW("corners", CORNERS, corners, LINES | SKETCH, ALL), RANGE(0, SCAN_MAX_POINTS),
     .choices = CORNER_RULES},
    {ROW("through", THROUGH, through, FUNCTION | CURVE, AUTO), RANGE(0, SCAN_MAX_POINTS),
     .choices = EVERY_POINT},
    {ROW("shape", SHAPE, fit.conditions.shape, FUNCTION, AUTO), .choices = SHAPE_RULES},
    {ROW("splines", FLAG, fit.splines, SKETCH, ALL)},
    {ROW("pin_ends", FLAG, fit.pin_ends, LINES, ALL)},
    {ROW("start_tangent", DIRECTION, tangents[0], FUNCTION | CURVE | PATH, AUTO), RANGE(-FAR, FAR)},
    {ROW("end_tangent", DIRECTION, tangents[1], FUNCTION | CURVE | PATH, AUTO), RANGE(-FAR, FAR)},
    {ROW("association", CHOICE, fit.form.association, PRIMITIVES, ALL), .choices = ASSOCIATIONS},
    {ROW("radius", NUMBER, fit.form.radius, SIZED, ALL), RANGE(0, FAR), .flags = POSITIVE},
    {ROW("direction", DIRECTION, axis, PRIMITIVES & ~SPHERE, ALL), RANGE(-FAR, FAR)},
    {ROW("probe_radius", NUMBER, fit.form.probe_radius, PRIMITIVES, ALL), RANGE(0, FAR),
     .flags = POSITIVE},
    {ROW("feature", STATED, fit.form.side, PRIMITIVES, ALL), .choices = SIDES},
    {ROW("filter_upr", NUMBER, fit.form.filter_upr, CIRCLE, ALL), RANGE(2, 10000),
     .flags = OPTION_OPTIONAL},
    {ROW("filter_wavelength", NUMBER, fit.form.filter_wavelength, LINE | CIRCLE, ALL),
     RANGE(0, FAR), .flags = POSITIVE},
    {ROW("form_tolerance", NUMBER, fit.form.form_tolerance, PRIMITIVES, ALL), RANGE(0, FAR),
     .flags = POSITIVE},
    {ROW("diameter_limits", INTERVAL, fit.form.diameter_limits, SIZED, ALL), RANGE(0, FAR)},
    {ROW("nominal", NOMINAL, fit.inspection, INSPECTION, ALL)},
    {ROW("limits", DEVIATION_LIMITS, fit.inspection, INSPECTION, ALL), RANGE(-FAR, FAR)},
    {ROW("align", CHOICE, fit.inspection.align, INSPECTION, ALL), .choices = ALIGN_RULES},
    {ROW("lock", LOCK, fit.inspection, INSPECTION, ALL), .choices = FREEDOMS,
     .overruled = by_no_alignment},
    {ROW("align_on", REGION, fit.inspection, INSPECTION, ALL), RANGE(-FAR, FAR),
     .overruled = by_no_alignment},
    {ROW("outliers", NUMBER, fit.outliers, ALL, ALL), RANGE(0, 0.2)},
    {ROW("grid", GRID, grid, SURFACE | HEIGHT_MAP, ALL), RANGE(2, SCAN_MAX_POINTS),
     .flags = OPTION_READING},
    {ROW("seed", SEED, fit.seed, SPLINES | PATH, AUTO | SEARCHES), RANGE(0, 0x1p53 - 1)},
    {ROW("runs", WHOLE, fit.runs, ALL, SEARCHES), RANGE(1, 1000)},
    {ROW("time_limit", NUMBER, time_limit, ALL, ALL), RANGE(0, 1e6), .flags = POSITIVE},
    {ROW("columns", COLUMNS, read, ALL, ALL), RANGE(1, 999999), .flags = OPTION_READING},
    {ROW("layout", STATED, read.layout, ALL, ALL), .flags = OPTION_READING, .choices = LAYOUTS},
    {ROW("spacing", SPACING, read, ALL, ALL), RANGE(0, FAR), .flags = POSITIVE | OPTION_READING},
    {ROW("base_radius", NUMBER, read.base_radius, ALL, ALL), RANGE(0, FAR),
     .flags = POSITIVE | OPTION_READING},
    {ROW("sheet", SHEET, read, ALL, ALL), .flags = OPTION_READING},
    {ROW("no_data", NO_DATA, read, ALL, ALL), .flags = OPTION_READING},
    {ROW("decimal", STATED, read.decimal, ALL, ALL), .flags = OPTION_READING, .choices = MARKS},
    {ROW("units", CHOICE, units, ALL, ALL), .choices = UNITS_NAMES},
    {ROW("height_units", STATED, height_units, FUNCTION | HEIGHT_MAP, ALL), .choices = UNITS_NAMES},
    {ROW("label", LABEL, label, ALL, ALL)},
    {ROW("wait", NUMBER, wait, ALL, ALL), RANGE(0, 1e6), .flags = OPTION_TRANSIENT},
    {SEARCH(population, WHOLE, SWARMS), RANGE(2, 10000)},
    {SEARCH(iterations, WHOLE, SEARCHES), RANGE(1, 100000)},
    {SEARCH(init, CHOICE, SEARCHES), .choices = STARTS},
    {SEARCH(polish, FLAG, SEARCHES)},
    {SEARCH(alpha, NUMBER, FIREFLY), RANGE(0, 1)},
    {SEARCH(alpha_decay, NUMBER, FIREFLY), RANGE(0, 1), .flags = OPTION_ABOVE_LOW},
    {SEARCH(beta0, NUMBER, FIREFLY), RANGE(0, 10)},
    {SEARCH(gamma, NUMBER, FIREFLY), RANGE(0, 1e6)},
    {SEARCH(mu, NUMBER, FIREFLY), RANGE(0, 10), .flags = OPTION_ABOVE_LOW},
    {SEARCH(pa, NUMBER, CUCKOO), RANGE(0, 1)},
    {SEARCH(pa_min, NUMBER, IMPROVED), RANGE(0, 1)},
    {SEARCH(pa_max, NUMBER, IMPROVED), RANGE(0, 1)},
    {SEARCH(step, NUMBER, CUCKOO | IMPROVED), RANGE(0, 10), .flags = OPTION_ABOVE_LOW},
    {SEARCH(levy_beta, NUMBER, CUCKOO | IMPROVED), RANGE(0.3, 1.99)},
    {SEARCH(weight, NUMBER, ANNEALERS), RANGE(0, 1)},
    {SEARCH(temperature, NUMBER, ANNEALERS), RANGE(0, FAR), .flags = OPTION_OPTIONAL},
    {SEARCH(final_temperature, NUMBER, ANNEALERS), RANGE(0, FAR), .flags = OPTION_OPTIONAL},
    {SEARCH(cooling, NUMBER, ANNEALERS), RANGE(0, 1), .flags = OPTION_BELOW_HIGH | OPTION_OPTIONAL},
    {SEARCH(samples, WHOLE, ANNEALERS), RANGE(2, 10000)},
    {SEARCH(min_gap, WHOLE, ANNEALERS), RANGE(1, SCAN_MAX_POINTS)},
    {SEARCH(front_size, WHOLE, AMOSA), RANGE(2, 1000)},
};

const size_t OPTION_COUNT = sizeof OPTIONS / sizeof *OPTIONS;

const Option *option_find(const char *name) {
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (strcmp(OPTIONS[i].name, name) == 0)
            return &OPTIONS[i];
    return NULL;
}

bool option_is_used(const Option *option, const FitOptions *fit) {
    return (option->kinds & OPTION_BIT(fit->kind)) && (option->methods & OPTION_BIT(fit->method));
}

bool option_is_in_force(const Option *option, const Settings *settings) {
    return option_is_used(option, &settings->fit) &&
           !(option->overruled && option->overruled(settings));
}
