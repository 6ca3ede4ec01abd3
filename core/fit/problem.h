/* What every fitter is given, and what it hands back. */
#pragma once

#include "fit/options.h"
#include "geometry/brep/brep_surface.h"
#include "geometry/measure.h"
#include "inspect/verdict.h"

typedef struct {
    const FitOptions *options;
    const Scan *scan;
} FitProblem;

typedef struct {
    double discrepancy, length;
    Model model;
} FrontEntry;

/* A published method's own account. Owns its arrays; a figure that does not apply is NAN. */
typedef struct {
    bool present;
    double objective;
    double *history, *mean_history; /* of the best run, and over the runs; either may be NULL */
    size_t history_count;
    double *runs;
    size_t run_count;
    double best, mean, variance, std;
    double parametric_rmse;
    double sse_by_axis[3];
    double discrepancy, length;
    FrontEntry *front;
    size_t front_count;
} SearchReport;

typedef struct {
    BrepSurfaceType type;
    ProfileFigures figures;
} FaceFigures;

/* Owns what it points to. */
typedef struct {
    Model model;
    bool *outliers;        /* a flag for each point, or NULL */
    Deviations deviations; /* a method that has just measured its final model leaves them here */
    Metrics metrics;
    SearchReport search;
    Topology topology; /* of a surface; TOPOLOGY_AUTO where none was determined */
    size_t *corners;   /* the points at which a curve was kept sharp, or NULL */
    size_t corner_count;
    double noise;    /* the estimated standard deviation, in the data's unit; NAN if none */
    FormReport form; /* of a primitive */
    Verdict verdict;
    FaceFigures *faces; /* of an inspection's CAD nominal, or NULL */
    size_t face_count;
    Warnings warnings;
} FitResult;

void fit_result_free(FitResult *result);

/* The dispatch's two entry points, as it lends them to a fitter that is made of other fits. */
typedef struct {
    Status (*check)(const FitProblem *problem, Error *error);
    Status (*run)(const FitProblem *problem, const Observer *observer, FitResult *result,
                  Error *error);
} FitEntry;
