/* Two kinds of scan whose axis is better read from their layout than from least squares. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"

/* Each leaves `axis` zero where the scan is not of its kind. */

/* A circle's points that are a thick slice of a cylinder: their own plane is not the circle's. */
Status slice_axis(const Scan *scan, const Observer *observer, Vec3 *axis, Error *error);

/* A cone's points that are its tip and one rim, as a mesh's vertices are. */
Status rim_axis(const Scan *scan, const Observer *observer, Vec3 *axis, Error *error);
