#include "fit/options.h"

#include "fit/published/defaults.h"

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
        .pin_ends = published && (spline_kind == KIND_CURVE || kind == KIND_PATH),
        .corner_rule = method == METHOD_AUTO ? CORNERS_AUTO : CORNERS_NONE,
        .seed = 1,
        .runs = 1,
        .search = search_options_default(spline_kind, method),
    };
}
