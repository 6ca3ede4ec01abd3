#include "fit/choice/study.h"

#include <stdarg.h>
#include <stdio.h>

/* Tolerances as shares of the size: for points without noise, and for too few to show any. */
static const double FINEST_SHARE = 1e-4, SPARSE_SHARE = 2e-3;

/* A spike or a step is about this many of its neighbourhood's deviations high. A curve can follow
 * one, but a net of bounded size cannot, so no tolerance below that is offered for it. */
static const double SPIKE_HEIGHT = 2;

/* Neighbourhoods rougher than this multiple of the typical one hold a corner or a step. */
static const double ROUGHEST = 2.5;

bool study_choose(const Study *study, Kind kind, const char *format, ...) {
    if (!study_allows(study, kind))
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(study->choice->reason, sizeof study->choice->reason, format, arguments);
    va_end(arguments);
    study->choice->kind = kind;
    return true;
}

/* Dividing by a whole power of ten gives the double that prints in two digits. */
static double up_to_two_digits(double value) {
    const double exponent = floor(log10(value)) - 1, power = pow(10, fabs(exponent));
    return exponent < 0 ? ceil(value * power) / power : ceil(value / power) * power;
}

/* The largest of n normal errors is near sqrt(2 ln n) deviations; one more is room for the model.
 */
void study_set_tolerance(const Study *study, LocalScatter scatter, double size) {
    const double deviation = min_double(scatter.rough, ROUGHEST * scatter.typical);
    const double reach = deviation * (sqrt(2 * log((double)study->scan->count)) + 1);
    const Kind kind = study->choice->kind;
    const bool has_heights = kind == KIND_FUNCTION || kind == KIND_HEIGHT_MAP;
    const double tolerance =
        (isnan(scatter.typical) ? SPARSE_SHARE * size : max_double(reach, FINEST_SHARE * size)) /
        (has_heights ? study->hints->height_factor : 1);
    const bool is_sound = tolerance > 1e-100 && tolerance < 0.1 * SCAN_MAX_COORDINATE;
    const bool is_in_reach = !kind_has_net(kind) ||
                             SPIKE_HEIGHT * scatter.worst <= max_double(reach, FINEST_SHARE * size);
    study->choice->tolerance = is_sound && is_in_reach ? up_to_two_digits(tolerance) : 0;
}
