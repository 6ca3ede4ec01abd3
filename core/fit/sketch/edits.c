#include "fit/sketch/edits.h"

/* A new fillet or flat takes this share of the shorter link from both. */
static const double FIRST_SHARE = 0.25;

static Vec3 chord_of(const Link *link) {
    return vec3_sub(link[1].start, link->start);
}

static void set_bend(Link *link, double bend) {
    link->bend = link->is_line ? 0 : clamp(bend, -0.98 * LARGEST_BEND, 0.98 * LARGEST_BEND);
}

static bool merge(Polyarc *chain, size_t k, bool as_line) {
    Link *link = &chain->links[k];
    if (k + 1 >= chain->count || link[1].is_given || (chain->closed && chain->count < 3) ||
        (as_line && !link->is_line && !link[1].is_line))
        return false;
    const double bend = turn_between(chord_of(link), chord_of(link + 1));
    if (fabs(bend) > LARGEST_BEND)
        return false;
    polyarc_remove(chain, k + 1);
    link->is_line = as_line;
    set_bend(link, bend);
    return true;
}

/* Where the neighbours' tangents cross, if that is near the link; else its middle. */
static Vec3 corner_over(const Link *link) {
    const Vec3 in = link_tangent(link - 1, 1), out = link_tangent(link + 1, 0);
    const double along = vec3_cross(chord_of(link), out).z / vec3_cross(in, out).z;
    return fabs(along) < 4 * link_length(link) ? vec3_add_scaled(link->start, along, in)
                                               : link_point(link, 0.5);
}

static bool give_to_neighbours(Polyarc *chain, size_t k, bool as_corner) {
    Link *link = &chain->links[k];
    if (k == 0 || k + 1 >= chain->count || (link->is_given && link[1].is_given))
        return false;
    const bool is_given = link->is_given || link[1].is_given;
    if (!as_corner && (is_given || (link[-1].is_line && link[1].is_line)))
        return false;
    const Vec3 leaving = link_tangent(link - 1, 0), arriving = link_tangent(link + 1, 1);
    link[1].start = as_corner ? corner_over(link) : link_point(link, 0.5);
    link[1].first = (link->first + link[1].first) / 2;
    link[1].is_corner = as_corner;
    link[1].is_given = is_given;
    polyarc_remove(chain, k);
    set_bend(link - 1, turn_between(leaving, chord_of(link - 1)));
    set_bend(link, turn_between(chord_of(link), arriving));
    return true;
}

static bool make_round(Polyarc *chain, size_t k) {
    Link *link = &chain->links[k];
    if (k == 0 || k + 1 >= chain->count || link->is_given || link[1].is_given || !link->is_corner ||
        !link[1].is_corner)
        return false;
    link->is_line = link->is_corner = link[1].is_corner = false;
    set_bend(link, (turn_between(link_tangent(link - 1, 1), chord_of(link)) +
                    turn_between(chord_of(link), link_tangent(link + 1, 0))) /
                       2);
    return true;
}

static ptrdiff_t station_along(const Link *link, double share) {
    return link->first + (ptrdiff_t)(share * (double)(link[1].first - link->first));
}

void edit_fillet(Polyarc *chain, size_t k, double share) {
    Link *after = &chain->links[k], *before = after - 1;
    const double cut = share * min_double(link_length(before), link_length(after));
    const double kept = 1 - cut / link_length(before), lost = cut / link_length(after);
    const Link fillet = {.start = link_point(before, kept),
                         .bend = polyarc_kink(chain, k) / 2 + (1 - kept) * before->bend +
                                 lost * after->bend,
                         .first = station_along(before, kept)};
    after->first = station_along(after, lost);
    after->start = link_point(after, lost);
    after->is_corner = false;
    before->bend *= kept;
    after->bend *= 1 - lost;
    polyarc_insert(chain, k, fillet);
}

static bool put_flat(Polyarc *chain, size_t k) {
    Link *link = &chain->links[k];
    if (k == 0 || link->is_corner || link->is_line || link[-1].is_line)
        return false;
    edit_fillet(chain, k, FIRST_SHARE);
    link->is_line = true;
    link->bend = 0;
    return true;
}

static void split(Polyarc *chain, size_t k) {
    Link *link = &chain->links[k];
    const Link second = {
        .start = link_point(link, 0.5), .bend = link->bend / 2, .first = station_along(link, 0.5)};
    link->is_line = false;
    link->bend /= 2;
    polyarc_insert(chain, k + 1, second);
}

void edit_break(Polyarc *chain, size_t k, const Stations *stations, ptrdiff_t station) {
    Link *link = &chain->links[k];
    const Link second = {.start = station_point(stations, station),
                         .is_line = link->is_line,
                         .is_corner = true,
                         .first = station};
    const double length = link_length(link), bend = link->bend;
    const double share =
        (double)(station - link->first) / (double)(link[1].first - link->first + 1);
    polyarc_insert(chain, k + 1, second);
    link->bend = bend * min_double(share, 2 * vec3_norm(chord_of(link)) / length);
    link[1].bend = bend * min_double(1 - share, 2 * vec3_norm(chord_of(link + 1)) / length);
}

/* Sets a flag, and returns whether that changed it. */
static bool turn_to(bool *flag, bool value) {
    const bool changes = *flag != value;
    *flag = value;
    return changes;
}

bool edit_apply(Polyarc *chain, size_t k, Edit edit) {
    Link *link = &chain->links[k];
    const bool is_own_join = k > 0 && !link->is_given;
    switch (edit) {
    case EDIT_SMOOTH:
        return is_own_join && !(link->is_line && link[-1].is_line) &&
               fabs(polyarc_kink(chain, k)) < STEEPEST_SMOOTH_TURN &&
               turn_to(&link->is_corner, false);
    case EDIT_MERGE_LINE:
    case EDIT_MERGE_ARC:
        return merge(chain, k, edit == EDIT_MERGE_LINE);
    case EDIT_DISSOLVE:
    case EDIT_SHARPEN:
        return give_to_neighbours(chain, k, edit == EDIT_SHARPEN);
    case EDIT_STRAIGHTEN:
        if (link->is_line || fabs(link->bend) > PI / 4)
            return false;
        link->bend = 0;
        return turn_to(&link->is_line, true);
    case EDIT_ROUND:
        return make_round(chain, k);
    case EDIT_BEND:
        return turn_to(&link->is_line, false);
    case EDIT_KINK:
        return is_own_join && turn_to(&link->is_corner, true);
    case EDIT_FILLET:
        if (!is_own_join || !link->is_corner)
            return false;
        edit_fillet(chain, k, FIRST_SHARE);
        return true;
    case EDIT_FLAT:
        return put_flat(chain, k);
    default:
        split(chain, k);
        return true;
    }
}

int polyarc_freedoms(const Polyarc *chain) {
    int freedoms = 0;
    for (const Link *link = chain->links; link < chain->links + chain->count; link++)
        freedoms += 1 + !link->is_line + link->is_corner;
    return freedoms;
}
