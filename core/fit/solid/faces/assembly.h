/* Turns a drawn frame into a B-rep. */
#pragma once

#include "fit/solid/faces/frame.h"
#include "geometry/brep/brep.h"

/* Its faces are numbered as the partition's. Takes the frame's curves, and leaves the shells to the
 * caller. False without memory; free the B-rep either way. */
bool frame_assemble(Frame *frame, Brep *brep);
