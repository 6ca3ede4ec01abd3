/* How many layers of a cloud lie behind one another. From afar a thin wall looks like one face. */
#pragma once

#include "fit/choice/study.h"

/* The number of layers that most lines along the cloud's normals meet at least: 1 for a face, 2 for
 * a duct or a body, and more for a pipe with a wall. */
size_t layers_count(const Study *study);
