/* The IGES entities that wires, single faces and B-reps share. */
#pragma once

#include "write/iges_file.h"

/* `reach` is the largest coordinate, and `gap` the distance within which points count as one. */
void iges_global(Iges *iges, double reach, double gap, const ExportOptions *options);

/* A name property, or 0 for no label. */
IgesId iges_name(Iges *iges, const char *label);

/* After an entity's own parameters: no associativities, and that one property. */
void iges_attach_name(Iges *iges, IgesId name);

IgesId iges_wire(Iges *iges, const Wire *wire, bool dependent);
IgesId iges_spline_surface(Iges *iges, const Surface *s, const bool closed[2], int form);
