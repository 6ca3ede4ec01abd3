/* What the rows and columns of a scan say of its shape, however far apart they lie. */
#pragma once

#include "base/scan.h"

/* Axis 0 runs from row to row, and axis 1 from column to column. */
typedef struct {
    bool round[2];
    bool pole[2][2]; /* [axis][end]: that line is a single point */
    bool even;       /* no gap between lines is far wider than the others */
    double length[2];
    Vec3 view; /* from which it is a height field; else zero */
} GridForm;

/* False if the scan has no grid, or its rows and columns are no neighbours on a surface: shuffled,
 * say, or counted wrongly. */
bool grid_form(const Scan *scan, GridForm *form);
