/* Many guesses of a pose, improved side by side on few points, with the worse ones dropped.
 *
 * Each runs point-to-plane ICP (Chen and Medioni) on the nominal's triangles with Cauchy's weights,
 * and scores  mean ln(1 + (d / scale)^2),  which a dent or a fixture does not dominate. */
#pragma once

#include "base/observer.h"
#include "inspect/freedoms.h"
#include "inspect/target.h"

typedef struct {
    const Target *target;
    Freedoms freedoms;
    bool in_plane; /* a scan in 2D, on a flat profile */
    double level;  /* the z of that profile */
    const Observer *observer;
} Registration;

typedef struct {
    Pose pose;
    double score;
} Guess;

/* The array is borrowed. */
typedef struct {
    Guess *items;
    size_t count, capacity;
} Guesses;

enum { HEAT_MOST_POINTS = 2048 };

typedef struct {
    const Vec3 *points; /* about the scan's centre */
    size_t count;
    bool exact; /* on the nominal itself, and not its triangles */
    int steps;
    double start_scale; /* of the weights: about how far off the guesses are */
    double scale;       /* of the score */
    size_t survivors;
    double apart; /* of two poses nearer than this, only the better survives */
} Heat;

/* Keeps the locks. Does nothing once the list is full. */
void guesses_add(Guesses *guesses, const Registration *registration, Pose pose);

/* Leaves the survivors, the best first. After a cancel or the deadline they are only scored. */
void race_run(const Registration *registration, Heat heat, Guesses *guesses);
