/* One run of method auto on a surface, and its stages. */
#pragma once

#include "cloud/survey.h"
#include "fit/problem.h"
#include "fit/surface/size/knots.h"

typedef struct {
    const FitOptions *options;
    const GridForm *grid; /* or NULL */
    Solver solver;
    Layout layout; /* without its `uv` */
    SizeLimits room;
    Trial trial;
    double tolerance; /* in the sample's unit; the solver's may be tighter */
    double area;      /* of the cloud, roughly */
    double tightest;  /* the largest distance, in tolerances, after the last pressing; or 0 */
    int checks;       /* against the scan, so far */
    int rank;         /* of the layout to use: 0 for the one that looks best */
    bool has_rival;   /* the layout of the next rank is worth trying */
    bool jumps;       /* the cloud has separate pieces */
    bool cliffs;      /* the survey found heights whose z dwarfs their x and y */
    bool met;         /* the sample keeps the tolerance */
    long step;
} Fitting;

/* Which of the options' two directions an axis of the net is. */
static inline int fitting_option_axis(const Layout *layout, int axis) {
    return layout->transposed ? 1 - axis : axis;
}

/* Surveys the sample, chooses a layout, and leaves a rough net that follows it. */
Status fitting_draft(Fitting *fitting, Warnings *warnings, Error *error);

/* Sizes the net by the tolerance, the given size or the noise. True if the sample keeps the
 * tolerance. */
bool fitting_size(Fitting *fitting);

/* The clamped surface in the data's frame, on the unit square. Its open sides lie `margin` further
 * out. False when memory runs out. */
bool fitting_export(const Fitting *fitting, double margin, Surface *surface);

/* Gives the observations from `first` on, which are new, their homes and feet on the present net.
 */
void fitting_seat(Fitting *fitting, size_t first);
/* Moves the feet of far observations to where the surface is truly nearest, if that is much nearer:
 * on the other side of a thin wall, say. True if any moved. */
bool fitting_reseat(Fitting *fitting, Trial *trial);
/* Draws more observations, until there are `count`. */
void fitting_enlarge(Fitting *fitting, size_t count);

void fitting_report(Fitting *fitting, const char *phase, double fraction);
