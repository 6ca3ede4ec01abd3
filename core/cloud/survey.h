/* What kind of surface a cloud is, and the layouts worth trying on it. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "cloud/layout.h"
#include "cloud/layout_grid.h"

typedef enum {
    FAMILY_HEIGHT_FIELD = 1,
    FAMILY_SHEET = 2,
    FAMILY_TUBE = 4,
    FAMILY_CAP = 8,
    FAMILY_CLOSED = 16,
    FAMILY_OPEN = FAMILY_HEIGHT_FIELD | FAMILY_SHEET,
    FAMILY_ANY = 31,
} Family;

Family layout_family(const Layout *layout);

typedef struct {
    const Scan *scan;
    const size_t *indices; /* into the scan */
    const Vec3 *points;    /* those points, centred and of about unit size */
    double scale;          /* their unit, in the scan's */
    size_t count;
    const GridForm *grid; /* of a scan whose rows and columns hold together; else NULL */
    unsigned families;    /* that may be used */
    bool insist;          /* on the best layout of those families, however poor */
    double stray_share;   /* that may be no part of the surface */
} SurveyRequest;

enum { SURVEY_MAX_LAYOUTS = 24 };

typedef struct {
    Layout layouts[SURVEY_MAX_LAYOUTS]; /* at least one; the plainest kinds come first */
    size_t count;
    const bool *stray; /* by point */
    size_t pieces;
    bool cliffs;    /* a height map whose z dwarfs its x and y */
    double spacing; /* the scale on which the cloud was studied */
    double area;    /* roughly */
} Survey;

/* The arrays come from `scratch`. Fails, naming the cause, for a line, a volume or a shape that no
 * layout covers once. */
Status survey_cloud(const SurveyRequest *request, const Observer *observer, Scratch *scratch,
                    Survey *survey, Error *error);

/* Whether points that are neighbours in x and y mostly differ in z by less than `share` of its
 * range. */
bool survey_sees_heights(const Vec3 *points, size_t count, double share, Scratch *scratch);
