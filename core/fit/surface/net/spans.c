#include "fit/surface/net/spans.h"

#include "base/order.h"
#include "geometry/spline/surface_patches.h"

/* A span is split where its error centres, but no nearer to an end than this share. */
static const double LEAST_PART = 0.35;
/* Of a strip's error, at least this share counts as shape, whatever the noise. */
static const double LEAST_SHAPE = 0.1;
static const double NARROWEST_SPAN = 1e-5;
/* Added to each strip's error, in mean errors, so that one without points keeps some knots. */
static const double ERROR_FLOOR = 1e-3;

void strips_finish(StripErrors *strips, double noise) {
    for (size_t k = 0; k < strips->spans; k++) {
        const double low = strips->breaks[k], width = strips->breaks[k + 1] - low;
        const double error = strips->error[k], centre = error > 0 ? strips->middle[k] / error : low;
        strips->middle[k] = low + width * clamp((centre - low) / width, LEAST_PART, 1 - LEAST_PART);
        strips->error[k] =
            width < NARROWEST_SPAN
                ? 0
                : max_double(error - strips->count[k] * noise * noise, LEAST_SHAPE * error);
    }
}

void strips_split(const StripErrors *strips, size_t spans, double *breaks) {
    Ranked ranked[MOST_SPANS];
    for (size_t k = 0; k < strips->spans; k++)
        ranked[k] = (Ranked){-strips->error[k], k};
    sort_ranked(ranked, strips->spans);
    memcpy(breaks, strips->breaks, (strips->spans + 1) * sizeof *breaks);
    for (size_t k = 0; k < spans - strips->spans; k++)
        breaks[strips->spans + 1 + k] = strips->middle[ranked[k].index];
    sort_doubles(breaks, spans + 1);
}

/* De Boor's equidistribution: a span's squared error grows as a high power of its width, so every
 * new span gets the same share of that root of the errors. */
void strips_spread(const StripErrors *strips, int degree, size_t spans, double *breaks) {
    double mass[MOST_SPANS + 1] = {0}, mean = 1e-300;
    for (size_t k = 0; k < strips->spans; k++)
        mean += strips->error[k] / (double)strips->spans;
    for (size_t k = 0; k < strips->spans; k++)
        mass[k + 1] = mass[k] + pow(strips->error[k] / mean + ERROR_FLOOR, 1.0 / (degree + 3));
    for (size_t i = 0; i < spans; i++) {
        const double wanted = mass[strips->spans] * (double)i / (double)spans;
        const size_t k = interval_of(mass, strips->spans, wanted);
        breaks[i] = strips->breaks[k] + (strips->breaks[k + 1] - strips->breaks[k]) *
                                            (wanted - mass[k]) / (mass[k + 1] - mass[k]);
    }
    breaks[spans] = strips->breaks[strips->spans];
}

size_t breaks_drop(const double *old, size_t spans, const double *importance, size_t fewer,
                   double *breaks) {
    Ranked ranked[MOST_SPANS];
    for (size_t k = 1; k < spans; k++)
        ranked[k - 1] = (Ranked){importance[k], k};
    sort_ranked(ranked, spans - 1);
    bool dropped[MOST_SPANS + 1] = {0};
    for (size_t n = 0; n + 1 < spans && fewer > 0; n++) {
        const size_t k = ranked[n].index;
        dropped[k] = !dropped[k - 1] && !dropped[k + 1];
        fewer -= dropped[k];
    }
    size_t count = 0;
    for (size_t k = 0; k <= spans; k++)
        if (!dropped[k])
            breaks[count++] = old[k];
    return count - 1;
}
