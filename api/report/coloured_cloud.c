#include "report/coloured_cloud.h"

enum { SET_ASIDE_COLOUR = 0x404040 };

static void render_header(const MeasuredJob *job, Buffer *out) {
    buffer_format(out,
                  "ply\nformat binary_little_endian 1.0\ncomment units %s\n"
                  "comment deviations in %s, coloured from %.6g (blue) to %.6g (orange)\n"
                  "element vertex %zu\nproperty double x\nproperty double y\nproperty double z\n"
                  "property double deviation\nproperty uchar red\nproperty uchar green\n"
                  "property uchar blue\nproperty uchar outlier\nend_header\n",
                  job->unit, job->deviation_unit, job->scale.low, job->scale.high,
                  job->scan->count);
}

void coloured_cloud_render(const MeasuredJob *job, Buffer *out) {
    render_header(job, out);
    for (size_t i = 0; i < job->scan->count && !out->failed; i++) {
        buffer_checkpoint(out);
        const Vec3 point = measured_point(job, i);
        const double values[] = {point.x, point.y, point.z, job->deviations->distances[i]};
        const unsigned colour = measured_counts(job, i)
                                    ? scale_colour(scale_colour_index(&job->scale, values[3]))
                                    : SET_ASIDE_COLOUR;
        const uint8_t bytes[] = {(uint8_t)(colour >> 16), (uint8_t)(colour >> 8), (uint8_t)colour,
                                 job->outliers[i]};
        buffer_append(out, values, sizeof values);
        buffer_append(out, bytes, sizeof bytes);
    }
}
