/* Any model that has faces, as a B-rep. */
#pragma once

#include "base/status.h"
#include "geometry/brep/brep.h"
#include "geometry/model.h"

/* Surfaces and height maps, trimmed or not, planes, spheres, cylinders, cones, tori and solids. */
bool model_has_faces(const Model *model);

/* A primitive is cut to its extent. The B-rep has its shells. Free it whatever the status. */
Status model_brep(const Model *model, Brep *brep, Error *error);
