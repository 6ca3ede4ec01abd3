#include "geometry/measure.h"

#include "geometry/nominal.h"
#include "geometry/primitive_distance.h"
#include "geometry/sketch.h"
#include "geometry/solid.h"
#include "geometry/spline/curve_nearest.h"
#include "geometry/spline/height_map.h"
#include "geometry/spline/surface_nearest.h"

#include <float.h>
#include <stdlib.h>

/* Fills the entries of `scan`'s points, which start at `first` in `deviations`. */
static Status measure_into(const Model *model, const Scan *scan, const Observer *observer,
                           const Deviations *deviations, size_t first, Error *error) {
    double *parameters = deviations->parameters + first, *distances = deviations->distances + first;
    Status status = STATUS_OK;
    switch (model->type) {
    case MODEL_NONE:
        for (size_t i = 0; i < scan->count; i++)
            parameters[i] = distances[i] = NAN;
        break;
    case MODEL_FUNCTION:
        function_residuals(&model->curve, scan, parameters, distances);
        break;
    case MODEL_CURVE:
    case MODEL_PATH:
        return curve_nearest_all(&model->curve, scan, observer, parameters, distances, error);
    case MODEL_SURFACE:
        return surface_nearest_all(&model->surface, scan, observer, parameters, distances,
                                   deviations->offsets, error);
    case MODEL_HEIGHT_MAP:
        return height_map_residuals(&model->surface, scan, observer, parameters, distances, error);
    case MODEL_SOLID:
        return solid_distances(&model->solid, scan, observer, parameters, distances,
                               deviations->faces, error);
    case MODEL_SKETCH:
        return sketch_nearest_all(model, scan, observer, parameters, distances, error);
    case MODEL_PART:
        for (size_t i = 0; i < model->part.count && status == STATUS_OK; i++) {
            const Scan piece = scan_piece(scan, i);
            status = measure_into(&model->part.curves[i].model, &piece, observer, deviations,
                                  scan->pieces[i].first, error);
        }
        break;
    default:
        primitive_distances(model, scan, parameters, distances);
    }
    return status;
}

static Status measure_aligned(const Alignment *alignment, const Scan *scan,
                              const Observer *observer, Deviations *deviations, Error *error) {
    const bool has_faces = alignment->nominal->form == NOMINAL_FACES;
    *deviations = (Deviations){
        .count = scan->count,
        .distances = malloc(scan->count * sizeof(double)),
        .faces = has_faces ? malloc(scan->count * sizeof(uint32_t)) : NULL,
        .beyond = malloc(scan->count * sizeof(bool)),
    };
    const Status status =
        deviations->distances && deviations->beyond && (deviations->faces || !has_faces)
            ? alignment_measure(alignment, scan, observer, deviations->distances, deviations->faces,
                                deviations->beyond, error)
            : FAIL_NO_MEMORY(error);
    if (status != STATUS_OK)
        deviations_free(deviations);
    return status;
}

static Status measure_model(const Model *model, const Scan *scan, const Observer *observer,
                            Deviations *deviations, Error *error) {
    const ModelType type = model->type;
    if (type == MODEL_ALIGNMENT)
        return measure_aligned(&model->alignment, scan, observer, deviations, error);
    const bool is_surface = type == MODEL_SURFACE, is_solid = type == MODEL_SOLID;
    const bool is_face = is_surface || is_solid || type == MODEL_HEIGHT_MAP ||
                         (type >= MODEL_PLANE && type <= MODEL_CONE);
    *deviations = (Deviations){
        .count = scan->count,
        .parameter_count = is_face ? 2 : 1,
        .parameters = malloc(scan->count * (is_face ? 2 : 1) * sizeof(double)),
        .distances = malloc(scan->count * sizeof(double)),
        .offsets = is_surface ? malloc(scan->count * 3 * sizeof(double)) : NULL,
        .faces = is_solid ? malloc(scan->count * sizeof(uint32_t)) : NULL,
    };
    const bool allocated = deviations->parameters && deviations->distances &&
                           (deviations->offsets || !is_surface) && (deviations->faces || !is_solid);
    const Status status = allocated ? measure_into(model, scan, observer, deviations, 0, error)
                                    : FAIL_NO_MEMORY(error);
    if (status != STATUS_OK)
        deviations_free(deviations);
    return status;
}

Status deviations_measure(const Model *model, const Scan *scan, const Observer *observer,
                          Deviations *deviations, Error *error) {
    observer_measuring(observer, true);
    const Status status = measure_model(model, scan, observer, deviations, error);
    observer_measuring(observer, false);
    return status;
}

void deviations_free(Deviations *deviations) {
    free(deviations->parameters);
    free(deviations->distances);
    free(deviations->offsets);
    free(deviations->beyond);
    free(deviations->faces);
    *deviations = (Deviations){0};
}

double information_criterion(size_t points, double sse, size_t unknowns, double penalty) {
    return (double)points * log(max_double(sse, DBL_MIN)) + penalty * (double)unknowns;
}

static void summarise_axes(const Deviations *deviations, const bool *outliers, Metrics *metrics) {
    double sums[3] = {0}, largest[3] = {0};
    for (size_t i = 0; i < deviations->count; i++)
        for (size_t axis = 0; axis < 3 && !(outliers && outliers[i]); axis++) {
            const double offset = deviations->offsets[3 * i + axis];
            sums[axis] += offset * offset;
            largest[axis] = max_double(largest[axis], fabs(offset));
        }
    for (size_t axis = 0; axis < 3; axis++) {
        metrics->rmse_by_axis[axis] = sqrt(sums[axis] / (double)metrics->points);
        metrics->max_by_axis[axis] = largest[axis];
    }
}

Metrics metrics_summarise(const Model *model, const Deviations *deviations, const bool *outliers,
                          double tolerance) {
    Metrics metrics = metrics_blank();
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < deviations->count; i++) {
        const double distance = deviations->distances[i];
        if (outliers && outliers[i]) {
            metrics.outliers++;
        } else if (!isnan(distance)) {
            metrics.points++;
            metrics.sse += distance * distance;
            low = min_double(low, distance);
            high = max_double(high, distance);
        }
    }
    const bool all_measured = metrics.points + metrics.outliers == deviations->count;
    if (!all_measured && model->type != MODEL_PART)
        metrics.sse = NAN;
    metrics.rmse = sqrt(metrics.sse / (double)metrics.points);
    metrics.max_deviation = max_double(fabs(low), fabs(high));
    metrics.has_tolerance = tolerance > 0;
    metrics.tolerance_met = all_measured && metrics.max_deviation <= tolerance;

    for (size_t i = 0; model->type == MODEL_PART && i < model->part.count; i++)
        metrics.tolerance_met =
            metrics.tolerance_met && model->part.curves[i].model.type != MODEL_NONE;

    if (model->type == MODEL_CURVE || model->type == MODEL_PATH)
        metrics.length = curve_length(&model->curve);
    if (model->type == MODEL_SKETCH)
        metrics.length = sketch_length(&model->sketch);
    if (model->type == MODEL_FUNCTION) {
        const size_t unknowns = 2 * model->curve.count - (size_t)model->curve.degree - 1;
        metrics.aic = information_criterion(metrics.points, metrics.sse, unknowns, 2);
        metrics.bic = information_criterion(metrics.points, metrics.sse, unknowns,
                                            log((double)metrics.points));
    }
    if (deviations->offsets)
        summarise_axes(deviations, outliers, &metrics);
    if (model->type >= MODEL_LINE && model->type <= MODEL_CONE) {
        /* A line in space has no sides: its form is the diameter of the tube around the points. */
        const bool sideless = model->type == MODEL_LINE && model->dim == 3;
        metrics.form = sideless ? 2 * metrics.max_deviation : high - low;
    }
    return metrics;
}
