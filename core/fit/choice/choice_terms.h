/* What a choice of kind is told, and what it answers. */
#pragma once

#include "fit/options.h"

/* What is known besides the points. */
typedef struct {
    unsigned kinds;       /* those that the other options allow, as bits; at least one */
    double tolerance;     /* as given, or zero */
    double outliers;      /* likewise */
    double height_factor; /* what a kind with heights will find them divided by */
    bool is_graph;        /* the last coordinate is another quantity, or has another unit */
    bool is_drawing;      /* the file holds separate curves */
    bool has_sections;    /* its rows come in groups, which may be curves or lines of a scan */
    bool names_curves;    /* and each group has a name */
    bool may_set_aside;   /* the method takes `outliers`, and that is not given */
} ChoiceHints;

typedef struct {
    Kind kind;
    bool closed, ordered, trim;
    double outliers;  /* or zero */
    double tolerance; /* just above the scatter, in two digits; zero if none is in reach */
    char reason[320]; /* a sentence for the user */
} Choice;
