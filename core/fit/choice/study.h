/* What the parts of a choice share. */
#pragma once

#include "base/status.h"
#include "cloud/principal_axes.h"
#include "fit/choice/choice_terms.h"
#include "fit/choice/scatter.h"

/* How the points follow one another, in the order of the file. */
typedef struct {
    bool is_ordered; /* each lies beside the one before */
    bool is_smooth;  /* also without jumps, in many points, and no longer than an outline is */
    bool is_closed;
} Course;

typedef struct {
    const Scan *scan;
    const ChoiceHints *hints;
    Scan sample; /* in the scan's order, without points of weight zero */
    Spread spread;
    Vec3 size; /* of the sample's box */
    bool is_area;
    bool is_lattice; /* a few values of x and of y serve all points, as a sensor's pixels do */
    double filled;   /* the share of a lattice's nodes that have a point */
    Course course;
    LocalScatter scatter; /* across the shape */
    Scratch *scratch;
    Choice *choice;
} Study;

static inline bool study_allows(const Study *study, Kind kind) {
    return (study->hints->kinds >> kind) & 1U;
}

/* Makes the choice if the kind is allowed, and says whether it was. */
bool study_choose(const Study *study, Kind kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* For the chosen kind, sets a tolerance that this scatter keeps, on a shape of this size. */
void study_set_tolerance(const Study *study, LocalScatter scatter, double size);
