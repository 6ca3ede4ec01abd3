#include "report/measured_job.h"

#include <float.h>

void measured_job_set_scale(MeasuredJob *job) {
    const InspectionOptions *inspection = &job->options->inspection;
    double reach = job->options->tolerance;
    if (inspection->has_limits) {
        job->scale = (ColourScale){
            .low = inspection->limits[0], .high = inspection->limits[1], .are_limits = true};
        return;
    }
    for (size_t i = 0; job->options->tolerance == 0 && i < job->scan->count; i++)
        if (measured_counts(job, i))
            reach = max_double(reach, fabs(job->deviations->distances[i]));
    reach = max_double(reach, FLT_MIN);
    job->scale =
        (ColourScale){.low = -reach, .high = reach, .are_limits = job->options->tolerance > 0};
}

Vec3 measured_point(const MeasuredJob *job, size_t index) {
    const Vec3 point = scan_point(job->scan, index);
    return job->model->type == MODEL_ALIGNMENT ? alignment_apply(&job->model->alignment, point)
                                               : point;
}

int scale_colour_index(const ColourScale *scale, double deviation) {
    if (deviation < scale->low)
        return 0;
    if (!(deviation <= scale->high))
        return SCALE_COLOURS - 1;
    const double share = (deviation - scale->low) / (scale->high - scale->low);
    return 1 + (int)min_double(share * SCALE_BANDS, SCALE_BANDS - 1);
}

/* Blue for too little material, through grey to red for too much; the ends print darkest. */
unsigned scale_colour(int index) {
    static const unsigned COLOURS[SCALE_COLOURS] = {0x1b1f8a, 0x2f7fc4, 0x5ea3d6, 0x8ebfdd,
                                                    0xb3cbd9, 0xc9cbc8, 0xe0cda6, 0xecbd72,
                                                    0xeea13f, 0xe67d1c, 0xb0001a};
    return COLOURS[index];
}
