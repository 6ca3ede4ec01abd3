#include "fit/options.h"

double search_default_alpha_decay(size_t iterations) {
    return pow(1e-3, 1 / (double)iterations);
}

static SearchOptions search_options_default(Kind kind, Method method) {
    const bool is_cuckoo = method == METHOD_CUCKOO || method == METHOD_IMPROVED_CUCKOO;
    const size_t iterations = is_cuckoo ? 2000 : method == METHOD_AMOSA ? 500 : 1000;
    return (SearchOptions){
        .population = 100,
        .iterations = iterations,
        .alpha = kind == KIND_FUNCTION ? 0.5 : 0.01,
        .alpha_decay = search_default_alpha_decay(iterations),
        .beta0 = 1,
        .gamma = 0.5,
        .mu = 2,
        .pa = 0.25,
        .pa_min = 0.1,
        .pa_max = 0.5,
        .step = 0.01,
        .levy_beta = 1.5,
        .weight = 0.8,
        .samples = 100,
        .min_gap = 4,
        .front_size = 100,
    };
}

FitOptions fit_options_default(Kind kind, Method method) {
    const bool published = method != METHOD_AUTO && method != METHOD_FIXED;
    const Kind spline_kind = kind == KIND_PART ? KIND_CURVE : kind;
    return (FitOptions){
        .kind = kind,
        .method = method,
        .criterion = CRITERION_BIC,
        .degree = {3, 3},
        .basis = published && kind == KIND_SURFACE ? BASIS_BEZIER : BASIS_BSPLINE,
        .parameterization = PARAMETERS_CHORDAL,
        .knot_rule = KNOTS_DE_BOOR,
        .ordered = true,
        .splines = true,
        .pin_ends = published && (spline_kind == KIND_CURVE || kind == KIND_PATH),
        .corner_rule = method == METHOD_AUTO ? CORNERS_AUTO : CORNERS_NONE,
        .seed = 1,
        .runs = 1,
        .search = search_options_default(spline_kind, method),
    };
}
