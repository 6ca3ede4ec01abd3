/* Layouts that are formulas of a point's position. */
#include "base/order.h"
#include "cloud/layout.h"
#include "cloud/principal_axes.h"

enum { SLICES = 12 };

/* The cosine of the slope that all but a hundredth of the nodes stay within. */
static double steepness(const Graph *graph, Vec3 direction, double *cosines) {
    for (size_t i = 0; i < graph->count; i++)
        cosines[i] = fabs(vec3_dot(graph->nodes[i].normal, direction));
    return select_rank(cosines, graph->count, graph->count / 100);
}

static Spread node_spread(const Graph *graph) {
    Scatter scatter = {0};
    for (size_t i = 0; i < graph->count; i++)
        scatter_add(&scatter, graph->nodes[i].point);
    return scatter_spread(&scatter);
}

/* The nodes that share a small cell of the view with one far before or behind them. Cells that
 * meet in the table replace each other. */
static size_t count_hidden(const Graph *graph, Vec3 direction) {
    enum { SIDE = 64 };
    const Vec3 a = vec3_scale(vec3_perpendicular(direction), 2 / graph->spacing);
    const Vec3 b = vec3_cross(direction, a);
    uint16_t cells[SIDE][SIDE] = {0}; /* 1 + a node */
    size_t hidden = 0;
    for (size_t i = 0; i < graph->count; i++) {
        const Vec3 point = graph->nodes[i].point;
        uint16_t *cell = &cells[(size_t)lrint(vec3_dot(point, a)) % SIDE]
                               [(size_t)lrint(vec3_dot(point, b)) % SIDE];
        const Vec3 apart = *cell ? vec3_sub(graph->nodes[*cell - 1].point, point) : (Vec3){0};
        hidden += fabs(vec3_dot(apart, direction)) > 2 * graph->spacing &&
                  fabs(vec3_dot(apart, a)) + fabs(vec3_dot(apart, b)) < 2;
        *cell = (uint16_t)(i + 1);
    }
    return hidden;
}

/* How much of the cloud is hidden or seen edge on. */
static double obscurity(const Graph *graph, Vec3 direction) {
    double sum = 200 * (double)count_hidden(graph, direction);
    for (size_t i = 0; i < graph->count; i++) {
        const double cosine = vec3_dot(graph->nodes[i].normal, direction);
        sum += 1 / (0.02 + cosine * cosine);
    }
    return sum;
}

/* A sunflower of directions over the hemisphere, then an ever tighter spiral about the best. */
Vec3 layout_clearest_view(const Graph *graph) {
    enum { COARSE = 150, FINE = 80 };
    Vec3 best = {0, 0, 1};
    double least = INFINITY;
    for (int k = 0; k < COARSE + FINE; k++) {
        const Vec3 centre = k < COARSE ? (Vec3){0, 0, 1} : best;
        const double tilt =
            k < COARSE ? acos(1 - (double)k / COARSE) : 0.25 * pow(0.97, k - COARSE);
        const double angle = k * PI * (3 - sqrt(5));
        const Vec3 a = vec3_perpendicular(centre), b = vec3_cross(centre, a);
        const Vec3 aside = vec3_add_scaled(vec3_scale(a, cos(angle)), sin(angle), b);
        const Vec3 probe = vec3_add_scaled(vec3_scale(centre, cos(tilt)), sin(tilt), aside);
        const double own = obscurity(graph, probe);
        if (own < least) {
            least = own;
            best = probe;
        }
    }
    return best;
}

/* A scanner's own axis keeps rows and outlines straight, so it wins all but clear contests. */
Vec3 layout_best_view(const Graph *graph, double *cosine) {
    Scatter normals = {0};
    for (size_t i = 0; i < graph->count; i++) {
        scatter_add(&normals, graph->nodes[i].normal);
        scatter_add(&normals, vec3_scale(graph->nodes[i].normal, -1));
    }
    const Vec3 views[] = {{0, 0, 1},
                          {0, 1, 0},
                          {1, 0, 0},
                          node_spread(graph).axes[2],
                          scatter_spread(&normals).axes[0]};
    static const double BONUS[] = {0.1, 0.1, 0.1, 0.05, 0};
    size_t best = 0;
    double best_score = -1;
    for (size_t k = 0; k < sizeof views / sizeof *views; k++) {
        const double own = steepness(graph, views[k], graph->distance);
        if (own * (1 + BONUS[k]) > best_score) {
            best_score = own * (1 + BONUS[k]);
            best = k;
            *cosine = own;
        }
    }
    return views[best];
}

void layout_project(const Graph *graph, Vec3 direction, Layout *layout) {
    const Vec3 guide = fabs(direction.x) < 0.9 ? (Vec3){1, 0, 0} : (Vec3){0, 1, 0};
    const Vec3 a = vec3_unit(vec3_add_scaled(guide, -vec3_dot(guide, direction), direction));
    const Vec3 b = vec3_cross(direction, a);
    for (size_t i = 0; i < graph->point_count; i++) {
        layout->uv[2 * i] = vec3_dot(graph->points[i], a);
        layout->uv[2 * i + 1] = vec3_dot(graph->points[i], b);
    }
    layout->height_field = true;
    layout->view = direction;
    layout_turn(graph, layout);
}

/* A cross-section's centre and covariance in the plane. */
typedef struct {
    double weight, x, y, xx, xy, yy;
} Section;

typedef struct {
    Vec3 axis, a, b;
    double low, high;
    Section sections[SLICES + 1];
} Stack;

static double stack_level(const Stack *stack, Vec3 point) {
    return clamp((vec3_dot(point, stack->axis) - stack->low) / (stack->high - stack->low), 0, 1);
}

static void stack_sections(Stack *stack, const Graph *graph) {
    for (size_t i = 0; i < graph->count; i++) {
        const Vec3 point = graph->nodes[i].point;
        const double x = vec3_dot(point, stack->a), y = vec3_dot(point, stack->b);
        const double level = stack_level(stack, point) * SLICES;
        for (int k = 0; k <= SLICES; k++) {
            Section *s = stack->sections + k;
            const double w = 1e-6 + max_double(0, 1 - fabs(level - k) / 2);
            *s = (Section){s->weight + w,     s->x + w * x,      s->y + w * y,
                           s->xx + w * x * x, s->xy + w * x * y, s->yy + w * y * y};
        }
    }
    for (int k = 0; k <= SLICES; k++) {
        Section *s = stack->sections + k;
        const double w = s->weight, x = s->x / w, y = s->y / w;
        *s = (Section){1, x, y, s->xx / w - x * x, s->xy / w - x * y, s->yy / w - y * y};
    }
}

/* A point's place in its section, after that is made round: the inverse root of a 2 x 2 matrix C is
 * a multiple of adj(C) + sqrt(det C) I. */
static Vec3 across(const Stack *stack, Vec3 point) {
    const double level = stack_level(stack, point) * SLICES;
    const int k = (int)min_double(level, SLICES - 1);
    const Section *s = stack->sections + k;
    const double f = level - k, g = 1 - f;
    const double x = vec3_dot(point, stack->a) - (g * s[0].x + f * s[1].x);
    const double y = vec3_dot(point, stack->b) - (g * s[0].y + f * s[1].y);
    const double xx = g * s[0].xx + f * s[1].xx, xy = g * s[0].xy + f * s[1].xy;
    const double yy = g * s[0].yy + f * s[1].yy, root = sqrt(max_double(xx * yy - xy * xy, 0));
    const double scale = 2 / (xx + yy + 2 * root + 1e-100);
    return (Vec3){scale * ((yy + root) * x - xy * y), scale * ((xx + root) * y - xy * x), 0};
}

void layout_around_axis(const Graph *graph, Vec3 axis, Layout *layout) {
    Stack stack = {.axis = axis, .a = vec3_perpendicular(axis), .low = INFINITY, .high = -INFINITY};
    stack.b = vec3_cross(axis, stack.a);
    for (size_t i = 0; i < graph->count; i++) {
        stack.low = min_double(stack.low, vec3_dot(graph->nodes[i].point, axis) - 1e-9);
        stack.high = max_double(stack.high, vec3_dot(graph->nodes[i].point, axis) + 1e-9);
    }
    stack_sections(&stack, graph);
    const bool *pole = layout->gluing.pole;
    const double radius =
        sqrt(max_double(stack.sections[SLICES / 2].xx + stack.sections[SLICES / 2].yy, 0));
    for (size_t i = 0; i < graph->point_count; i++) {
        const Vec3 place = across(&stack, graph->points[i]);
        const double height =
            (vec3_dot(graph->points[i], axis) - stack.low) / (stack.high - stack.low);
        const double out = vec3_norm(place) / (radius + 1e-100);
        layout->uv[2 * i] = atan2(place.y, place.x) / (2 * PI) + 0.5;
        /* With poles, v is the latitude seen from the middle, or from the centre of the rim. */
        layout->uv[2 * i + 1] = pole[1]   ? atan2(out, 1 - 2 * height) / PI
                                : pole[0] ? atan2(out, 1 - height)
                                          : height;
    }
}
