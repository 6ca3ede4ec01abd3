/* The writers behind export_model, and the text helpers that they share. */
#pragma once

#include "geometry/brep/brep.h"
#include "geometry/shape.h"
#include "write/export_options.h"

#include <stdint.h>

/* A writer is given only shapes that its format holds, and need not test `out->failed`. */
typedef Status Writer(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error);
Writer write_step, write_iges, write_dxf, write_svg, write_gcode, write_stl, write_obj;

/* The same for faces with borders of their own. The B-rep's surfaces are analytic or polynomial. */
typedef Status BrepWriter(const Brep *brep, const ExportOptions *options, Buffer *out,
                          Error *error);
BrepWriter write_step_brep, write_iges_brep, write_stl_brep, write_obj_brep;

/* Labels are cut after so many characters. */
enum { LABEL_MAX_CHARACTERS = 200 };

typedef struct {
    uint32_t characters[LABEL_MAX_CHARACTERS];
    size_t count;
} Label;

/* Code points, with a space for each control character and U+FFFD for whatever is not UTF-8.
 * NULL gives an empty label. */
Label label_decode(const char *text);

/* A real as STEP and IGES want it: always with a decimal point, such as 12. or 1.E-07. */
void buffer_real(Buffer *out, double value);

/* The tolerance asked for, or a ten-thousandth of the shape's diagonal. */
double chord_tolerance_of(const Shape *shape, const ExportOptions *options);
