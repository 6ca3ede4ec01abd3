#include "fit/part/traverse.h"

#include "geometry/analytic/arc.h"

/* The positions of the points in turn: lengths along a line, or angles that run on past a turn. */
typedef struct {
    size_t count;
    double first, last, low, high;
    double fall, rise; /* the most that a position lies below, or above, an earlier one */
    double longest_step;
} Travel;

static void travel_to(Travel *travel, double position) {
    if (travel->count++ == 0)
        travel->first = travel->last = travel->low = travel->high = position;
    travel->fall = max_double(travel->fall, travel->high - position);
    travel->rise = max_double(travel->rise, position - travel->low);
    travel->low = min_double(travel->low, position);
    travel->high = max_double(travel->high, position);
    travel->longest_step = max_double(travel->longest_step, fabs(position - travel->last));
    travel->last = position;
}

static double unwrapped(double angle, double near) {
    return near + remainder(angle - near, 2 * PI);
}

Vec3 carrier_foot(const Model *model, Vec3 point, Vec3 *tangent) {
    if (model->type == MODEL_LINE) {
        const Line *line = &model->line;
        *tangent = line->direction;
        return vec3_add_scaled(line->point, vec3_dot(vec3_sub(point, line->point), *tangent),
                               *tangent);
    }
    const Circle *circle = &model->circle;
    *tangent = vec3_unit(vec3_cross(circle->normal, vec3_sub(point, circle->center)));
    return vec3_add_scaled(circle->center, circle->radius, vec3_cross(*tangent, circle->normal));
}

/* The line already runs from the first point towards the last, and reaches over them all. */
static bool traverse_line(const Piece *piece, double slack, Line *line) {
    line->start = piece->pinned[0] ? piece->pins[0] : line->start;
    line->end = piece->pinned[1] ? piece->pins[1] : line->end;
    if (piece->pinned[0] || piece->pinned[1])
        line->direction = vec3_unit(vec3_sub(line->end, line->start));
    Travel travel = {0};
    double sum = 0;
    for (size_t i = 0; i < piece->scan.count; i++)
        if (piece_keeps(piece, i)) {
            travel_to(&travel, vec3_dot(vec3_sub(scan_point(&piece->scan, i), line->start),
                                        line->direction));
            sum += travel.last;
        }
    line->point = vec3_add_scaled(line->start, sum / (double)travel.count, line->direction);
    return !piece->closed && travel.fall <= slack && vec3_distance(line->start, line->end) > 0;
}

static bool has_two_pins(const Piece *piece) {
    return piece->pinned[0] && piece->pinned[1] &&
           vec3_distance(piece->pins[0], piece->pins[1]) > 0;
}

static void pin_circle(const Piece *piece, Model *model) {
    Circle *circle = &model->circle;
    if (has_two_pins(piece)) {
        /* The centre lies on the bisector of the chord. */
        const Vec3 chord = vec3_sub(piece->pins[1], piece->pins[0]);
        const Vec3 middle = vec3_add_scaled(piece->pins[0], 0.5, chord);
        const Vec3 across = vec3_unit(vec3_cross(circle->normal, chord));
        if (model->dim == 3)
            circle->normal = vec3_unit(vec3_cross(chord, across));
        circle->center =
            vec3_add_scaled(middle, vec3_dot(vec3_sub(circle->center, middle), across), across);
        circle->radius = vec3_distance(circle->center, piece->pins[0]);
    } else if (piece->pinned[0] || piece->pinned[1]) {
        const Vec3 pin = piece->pins[piece->pinned[0] ? 0 : 1];
        Vec3 tangent;
        circle->center =
            vec3_add(circle->center, vec3_sub(pin, carrier_foot(model, pin, &tangent)));
    }
}

static bool cut_arc(const Piece *piece, const Arc *arc, const Travel *travel, Circle *circle) {
    const double sense = travel->last < travel->first ? -1 : 1;
    double ends[] = {sense < 0 ? travel->high : travel->low,
                     sense < 0 ? travel->low : travel->high};
    for (int end = 0; end < 2; end++)
        if (piece->pinned[end])
            ends[end] = unwrapped(arc_angle(arc, piece->pins[end]), ends[end]);
    circle->is_arc = true;
    circle->start = piece->pinned[0] ? piece->pins[0] : arc_point(arc, ends[0]);
    circle->middle = arc_point(arc, (ends[0] + ends[1]) / 2);
    circle->end = piece->pinned[1] ? piece->pins[1] : arc_point(arc, ends[1]);
    const double sweep = sense * (ends[1] - ends[0]);
    return sweep > 0 && sweep < 2 * PI;
}

static bool traverse_circle(const Piece *piece, double slack, Circle *circle) {
    *circle =
        (Circle){.center = circle->center, .normal = circle->normal, .radius = circle->radius};
    const Arc arc = arc_of_circle(circle);
    Travel travel = {0};
    for (size_t i = 0; i < piece->scan.count; i++)
        if (piece_keeps(piece, i))
            travel_to(&travel,
                      unwrapped(arc_angle(&arc, scan_point(&piece->scan, i)), travel.last));
    const double open_sweep = fabs(travel.last - travel.first), play = slack / circle->radius;
    if (piece->closed && open_sweep < 2 * PI)
        travel_to(&travel, unwrapped(travel.first, travel.last));
    const double sweep = fabs(travel.last - travel.first);
    /* One leap over a third of a turn is a chord, as in a D, unless all steps are that coarse. */
    const bool leaps =
        travel.longest_step > max_double(2.2, 2 * sweep / (double)(travel.count - 1));
    if (leaps || min_double(travel.fall, travel.rise) > play)
        return false;
    const bool is_loop = piece->pinned[0] && piece->pinned[1] && !has_two_pins(piece);
    if (piece->closed || is_loop)
        return sweep > PI;
    if (travel.high - travel.low >= 2 * PI - min_double(play / 4, 0.1) && !has_two_pins(piece))
        return true;
    return cut_arc(piece, &arc, &travel, circle);
}

bool traverse(const Piece *piece, double slack, Model *model) {
    if (model->type == MODEL_LINE)
        return traverse_line(piece, slack, &model->line);
    pin_circle(piece, model);
    return traverse_circle(piece, slack, &model->circle);
}
