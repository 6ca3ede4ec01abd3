/* Where two analytic surfaces meet, as conditions on a point. */
#pragma once

#include "fit/solid/analytic/analytic.h"
#include "fit/solid/analytic/small_system.h"

typedef enum {
    MEETING_CROSSING, /* the point is on both */
    MEETING_TOUCHING, /* midway between them, where their normals agree */
    MEETING_LOOSE,    /* as near to both as it gets without leaving its place */
} MeetingKind;

/* Borrows the surfaces. The second is NULL on the rim of an open shell, which is loose. */
typedef struct {
    const Analytic *surfaces[2];
    MeetingKind kind;
} Meeting;

/* A linear condition direction . step = distance on a point's step. */
typedef struct {
    Vec3 direction; /* of unit length, or zero for no condition */
    double distance;
    double curvature; /* by which the surfaces part in that direction */
} TouchCondition;

/* The way to the line along which two tangent surfaces touch. */
TouchCondition meeting_touch(const Meeting *meeting, Vec3 point);

Vec3 meeting_project(const Meeting *meeting, Vec3 point);

/* Whether they meet within `reach` of the point, and `gap` of both. `moved` gets the place. */
bool meeting_is_near(const Meeting *meeting, Vec3 point, double reach, double gap, Vec3 *moved);

/* The point nearby at which the normals agree, for surfaces that touch in one point only. */
Vec3 meeting_touch_point(const Meeting *meeting, Vec3 point);

/* The distance to the farther surface. */
double meeting_gap(const Meeting *meeting, Vec3 point);
