/* Whether a B-rep is sound, and which faces are to blame if not. */
#pragma once

#include "geometry/brep/tessellation.h"

/* Bits. */
typedef enum {
    BREP_FAULT_EDGE_USE = 1,    /* an edge is not used once each way */
    BREP_FAULT_OPEN_LOOP = 2,   /* a loop's edges do not follow one another */
    BREP_FAULT_LOOPS = 4,       /* in (u, v) the loops cross, or are wrongly nested or directed */
    BREP_FAULT_GAP = 8,         /* an edge is too far from the face, or from its vertex */
    BREP_FAULT_CROSSING = 16,   /* the face passes through itself or another */
    BREP_FAULT_INSIDE_OUT = 32, /* its shell is closed, encloses nothing and is no cavity */
} BrepFault;

typedef struct {
    double max_gap;
    double chord;     /* of the tessellation that is searched for crossings; 0 for the default */
    bool may_be_open; /* an edge may have only one face */
} ValidityRequest;

/* Where a fault lies. */
typedef struct {
    size_t face;
    unsigned fault;
    Vec3 place;
} FaultSpot;

/* Owns its arrays. */
typedef struct {
    unsigned faults;       /* all that were found; 0 for a sound B-rep */
    unsigned *face_faults; /* each face's */
    unsigned *edge_faults; /* each edge's, where an edge can be named */
    double *edge_gaps;     /* each edge's largest distance from its faces and vertices */
    double gap;            /* the largest of them */
    double volume, area;   /* NAN while a face has BREP_FAULT_LOOPS or BREP_FAULT_OPEN_LOOP */
    FaultSpot *spots;      /* some for each face whose loops cross, or that crosses a face */
    size_t spot_count, spot_room;
} Validity;

/* Needs the shells. An unsound B-rep is STATUS_OK with faults. Free `validity` either way. */
Status brep_check(const Brep *brep, ValidityRequest request, const Observer *observer,
                  Validity *validity, Error *error);
void validity_free(Validity *validity);

/* The largest distance of an edge from its faces and vertices; NAN without memory. */
double brep_gap(const Brep *brep);
