/* Brings a chart within the tolerance of its samples with few knots. Each round solves a weighted
 * least-squares problem, and then raises the weights of the farthest samples (Lawson's way to a
 * minimax fit) or, when that is not enough, narrows the spans that they lie in. */
#pragma once

#include "fit/solid/freeform/fit/chart.h"

/* After this many reweighings in a row, the knots can get no closer and more is no use. */
enum { CHART_PATIENCE = 7 };

/* With the bending energy and the samples. Without memory the chart has `failed`. */
void chart_system_create(Chart *chart, const ChartScales *scales, HeightSystem *system);

/* Sets the samples' errors and `worst`, and starts the demands afresh. */
void chart_measure(Chart *chart, const ChartScales *scales);

/* Asks for narrower spans at a place, for an error in limits. */
void chart_demand(Chart *chart, const ChartScales *scales, Vec3 at, double error);

/* Changes the weights or the knots for another round. The heights are then undefined. */
void chart_adapt(Chart *chart);

/* Rounds until the samples are within their limits, or it is no use. */
void chart_fit(Chart *chart, const ChartScales *scales, const Observer *observer);
