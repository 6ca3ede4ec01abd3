/* The shape that a part should have, and signed distances to it. Once made, any number of threads
 * may ask. It must not be moved in memory. */
#pragma once

#include "base/scan.h"
#include "geometry/brep/locator.h"
#include "geometry/mesh/signed_mesh.h"

typedef enum { NOMINAL_FACES, NOMINAL_MESH, NOMINAL_CURVES } NominalForm;

/* Owns all of it. */
typedef struct Nominal {
    NominalForm form;
    Brep brep; /* NOMINAL_FACES */
    BrepLocator *locator;
    Mesh mesh; /* the others */
    MeshSides sides;
    TriangleTree tree; /* over the mesh, or over the locator's triangles */
    bool closed;
    bool is_flat; /* curves in a plane z = constant, which have a left and a right */
    Vec3 low, high;
    double size; /* that box's diagonal */
} Nominal;

/* Each fails for a shape of no size. Free the nominal whatever the status. */
Status nominal_from_brep(Nominal *nominal, Brep *taken, const Observer *observer, Error *error);
/* From the scan's triangles, or else from its pieces. */
Status nominal_from_scan(Nominal *nominal, const Scan *scan, Error *error);
void nominal_free(Nominal *nominal);

/* How a point lies to the nominal. */
typedef struct {
    /* Positive outside the material, or left of an open profile; never negative on a space curve.
     */
    double distance;
    Vec3 normal;       /* the unit gradient of the distance */
    Vec3 tangent;      /* of a curve, where the foot is free to slide; else zero */
    double overhang;   /* how far the point reaches past an open border, along the nominal */
    uint32_t triangle; /* a hint for the next query nearby */
    uint32_t face;     /* of a CAD nominal */
} Contact;

/* `hint` may be NO_TRIANGLE. */
Contact nominal_contact(const Nominal *nominal, Vec3 point, uint32_t hint);

/* Faster: to a triangle that is nearly the nearest, and with no regard to sides, faces or borders.
 */
Contact nominal_rough_contact(const Nominal *nominal, Vec3 point, uint32_t hint);

/* True near the nominal, and rough far from it. */
Contact nominal_search_contact(const Nominal *nominal, Vec3 point, uint32_t hint);
