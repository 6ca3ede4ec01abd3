/* A trace with its corners, and with samples of the likeliest shape wherever its own points leave
 * that open. A fit to both is right between the points, not only at them. */
#pragma once

#include "fit/curve/trace/corners.h"
#include "fit/curve/trace/openings.h"

/* Lengths are in the trace's unit. */
typedef struct {
    Trace trace;        /* shares the arrays of the plain one if nothing was added */
    Outline outline;    /* of that trace */
    Marks marks;        /* likewise */
    Openings straights; /* the sides that are given by their ends, in the plain trace */
    size_t added;       /* samples */
    double tolerance;
    size_t doubtful; /* stretches that are in doubt by more than the tolerance */
    double largest_doubt;
    Vec3 least_sure_place; /* where that is */
    bool may_be_polygon;   /* the points turn so sharply there that they may be corners */
    size_t least_sure[2];  /* between these two points of the scan */
} Guide;

/* The plain trace must outlive the guide. False without memory; free the guide either way. */
bool guide_draw(Guide *guide, const Trace *plain, const FitOptions *options, double tolerance);
void guide_release(Guide *guide);

/* Whether a model, in the scan's frame, is `leniency` times as far from an added sample as the
 * tolerance and the sample's doubt explain. */
Status guide_contradicts(const Guide *guide, const Model *model, double leniency,
                         const Observer *observer, bool *contradicts, Error *error);
