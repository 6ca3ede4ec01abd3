/* The partition gives more links than are needed, and corners everywhere. That chain is brought
 * within the tolerance, and every later step keeps it there: joins that are no corners become
 * tangent, links go in the order of what their loss costs, and those that the points clearly ask
 * for come back. */
#include "fit/sketch/drafting.h"

#include "fit/sketch/partition.h"
#include "fit/sketch/revision.h"

#include <float.h>

/* Links on each side that move with an edit: at first, and in the last round. */
enum { NEAR = 2, FAR = 4 };
/* The search works on about so many points, and on chains of up to so many links. */
enum { SEARCH_POINTS = 20000, MOST_LINKS = 3 * SKETCH_MAX_ELEMENTS, ROUNDS = 3, FILLET_SIZES = 7 };

enum { REPAIR_ROUNDS = 8 };

/* A link's price is what its best simplification adds to the sum of squares, or one of these. */
#define UNPRICED (-INFINITY)
#define WORTH_A_RETRY (DBL_MAX / 4)
#define NEEDED INFINITY

/* Detail goes whatever the points say if the chain then passes within this share of the
 * tolerance. A fillet shorter than so many tolerances is a blunt corner. */
static const double NEGLIGIBLE = 0.25, BLUNT_CORNER = 5;
/* In level^2, for each number that an edit saves: it settles ties in favour of the simpler. */
static const double FREEDOM_PRICE = 8;

/* The first fillet to be tried, as a share of the shorter link, and each next one's share of that.
 */
static const double LARGEST_FILLET = 0.4, FILLET_RATIO = 0.3;
static const double HIDDEN_TURN = 10 * PI / 180, HIDDEN_SHARE = 0.25;

typedef enum { BY_NOISE, JOINS_ALONE, BY_TOLERANCE } Thrift;

static bool may_go_on(const Draft *draft) {
    return observer_stop(draft->solver.observer) == STOP_NONE;
}

static bool has_room(const Draft *draft) {
    return draft->chain->count + 1 < MOST_LINKS;
}

static void set_prices(Polyarc *chain, double price) {
    for (size_t k = 0; k < chain->count; k++)
        chain->links[k].price = price;
}

static size_t cheapest(const Polyarc *chain) {
    size_t found = 0;
    for (size_t k = 1; k < chain->count; k++)
        found = chain->links[k].price < chain->links[found].price ? k : found;
    return found;
}

/* Calls `visit` on each link, and again on those to which it gives a price other than NEEDED. */
static void visit_links(Draft *draft, void (*visit)(Draft *draft, size_t k)) {
    set_prices(draft->chain, 0);
    for (size_t turn = 0;
         turn < 4 * MOST_LINKS && observer_stop(draft->solver.observer) != STOP_CANCEL; turn++) {
        const size_t k = cheapest(draft->chain);
        if (draft->chain->links[k].price == NEEDED)
            break;
        draft->chain->links[k].price = NEEDED;
        visit(draft, k);
    }
}

static void relax(Draft *draft, size_t k, size_t margin, Revision *now) {
    Revision trial;
    revision_open(draft, k, margin, now);
    revision_copy(&trial, now);
    trial.appraisal = draft_fit(draft, &trial.part, 0);
    if (revision_holds(&trial.appraisal, &now->appraisal) &&
        (trial.appraisal.sse < now->appraisal.sse || now->appraisal.worst > 1 ||
         !now->appraisal.is_sound))
        revision_copy(now, &trial);
}

static void relax_link(Draft *draft, size_t k) {
    Revision trial;
    if (!may_go_on(draft))
        return;
    relax(draft, k, NEAR, &trial);
    revision_accept(draft, &trial);
}

/* Least squares on all links at once where that holds; else window by window. */
static void relax_all(Draft *draft, double enough) {
    const Appraisal before = appraise(draft->chain, draft->stations);
    Polyarc whole = {.links = draft->spare};
    polyarc_copy(&whole, draft->chain);
    polyarc_solve(&draft->solver, draft->stations, (PolyarcGoal){.enough = enough, .steps = 40},
                  &whole);
    const Appraisal after = draft_fit(draft, &whole, 0);
    if (revision_holds(&after, &before))
        polyarc_copy(draft->chain, &whole);
    else
        visit_links(draft, relax_link);
}

/* A station at which link k can be cut, near `wanted`; or its first, where there is none. */
static ptrdiff_t cut_near(const Link *link, const Stations *stations, ptrdiff_t wanted) {
    const ptrdiff_t count = link[1].first - link->first;
    for (ptrdiff_t i = 0; i < 2 * count; i++) {
        const ptrdiff_t at = wanted + (i % 2 ? -(i + 1) / 2 : i / 2);
        const Vec3 point = station_point(stations, at);
        if (at >= link->first && at < link[1].first &&
            min_double(vec3_distance(point, link->start), vec3_distance(point, link[1].start)) >
                stations->tolerance / 2)
            return at;
    }
    return link->first - 1;
}

/* Cuts a link that misses the tolerance at its farthest point, and straightens one that bows. */
static void repair_link(Draft *draft, size_t k) {
    const Stations *stations = draft->stations;
    Appraisal own = appraise_link(draft->chain, stations, k);
    if ((own.worst <= 1 && own.is_sound) || !may_go_on(draft))
        return;
    Revision trial, refit;
    relax(draft, k, NEAR, &trial);
    const size_t centre = trial.window.centre;
    Link *link = &trial.links[centre];
    own = appraise_link(&trial.part, stations, centre);
    const ptrdiff_t cut = cut_near(
        link, stations, own.worst > 1 ? own.worst_station : (link->first + link[1].first) / 2);
    const bool can_cut = cut >= link->first && has_room(draft);
    if ((own.worst > 1 || !own.is_sound) && (can_cut || !link->is_line)) {
        link->is_corner = link[1].is_corner = true;
        if (centre + 1 == trial.part.count && trial.part.closed)
            trial.links[0].is_corner = true;
        if (can_cut)
            edit_break(&trial.part, centre, stations, cut);
        else
            *link = (Link){link->start, 0, true, true, link->is_given, link->first, 0};
        link->price = link[can_cut].price = 0;
        revision_copy(&refit, &trial);
        refit.appraisal = draft_fit(draft, &refit.part, 0);
        if (revision_holds(&refit.appraisal, &trial.appraisal))
            revision_copy(&trial, &refit);
    }
    revision_accept(draft, &trial);
}

/* Least squares may undo a lean that the window needs. Then its joins are only made tangent. */
static bool smooth_holds(Draft *draft, const Revision *now, Revision *trial) {
    Revision unfitted;
    revision_copy(&unfitted, trial);
    trial->appraisal = draft_fit(draft, &trial->part, 0);
    if (revision_holds(&trial->appraisal, &now->appraisal))
        return true;
    revision_copy(trial, &unfitted);
    polyarc_solve(&draft->solver, draft->stations, (PolyarcGoal){.steps = 0}, &trial->part);
    trial->appraisal = appraise(&trial->part, draft->stations);
    return revision_holds(&trial->appraisal, &now->appraisal);
}

/* A sharp turn within a small part of one gap is a corner by another name. */
static bool hides_a_corner(const Link *fillet, const Stations *stations) {
    return stations->finds_corners && 2 * fabs(fillet->bend) > HIDDEN_TURN &&
           link_length(fillet) < HIDDEN_SHARE * station_at(stations, fillet->first - 1)->gap;
}

/* A join that is no corner gets the largest fillet that holds. */
static void smooth_join(Draft *draft, size_t k) {
    const Polyarc *chain = draft->chain;
    if (!polyarc_has_join(chain, k) || !chain->links[k].is_corner || !has_room(draft) ||
        join_is_sharp(chain, draft->stations, k))
        return;
    Revision now, trial;
    revision_open(draft, k, NEAR, &now);
    for (int size = 0; size < FILLET_SIZES; size++) {
        revision_copy(&trial, &now);
        edit_fillet(&trial.part, now.window.centre, LARGEST_FILLET * pow(FILLET_RATIO, size));
        if (!smooth_holds(draft, &now, &trial))
            continue;
        if (!hides_a_corner(&trial.links[now.window.centre], draft->stations))
            revision_accept(draft, &trial);
        return;
    }
}

/* Sharpening a true fillet and rounding a chamfer change what kind of edge the part has. */
static bool changes_an_edge(const Revision *now, const Stations *stations, Edit edit) {
    const Link *link = &now->links[now->window.centre];
    if (edit == EDIT_SHARPEN)
        return !link->is_line && link_length(link) > BLUNT_CORNER * stations->tolerance;
    return edit == EDIT_ROUND && link->is_line;
}

/* An edit may not buy its fit with a kink. */
static bool blunts_a_corner(const Revision *trial, const Revision *now, const Stations *stations) {
    int blunt = 0;
    for (size_t k = 1; k < trial->part.count; k++)
        blunt += trial->links[k].is_corner && !join_is_sharp(&trial->part, stations, k);
    for (size_t k = 1; k < now->part.count; k++)
        blunt -= now->links[k].is_corner && !join_is_sharp(&now->part, stations, k);
    return blunt > 0;
}

/* Tries one simplification, and returns its price. */
static double try_simpler(Draft *draft, const Revision *now, Edit edit, Thrift thrift,
                          Revision *trial) {
    const Stations *stations = draft->stations;
    revision_copy(trial, now);
    if (!edit_apply(&trial->part, now->window.centre, edit))
        return NEEDED;
    const bool is_strict = thrift == BY_NOISE || changes_an_edge(now, stations, edit);
    const double limit = now->appraisal.sse + allowed_rise(stations, &now->appraisal, is_strict);
    const double full = now->appraisal.points * pow(stations->tolerance, 2);
    const double slight = thrift == BY_NOISE ? 0 : NEGLIGIBLE * NEGLIGIBLE * full / 2;
    const Appraisal after = trial->appraisal =
        draft_fit(draft, &trial->part, min_double(max_double(limit, slight), full));
    const bool is_negligible = thrift != BY_NOISE && after.worst <= NEGLIGIBLE;
    if (!revision_holds(&after, &now->appraisal) || !(after.sse <= limit || is_negligible) ||
        (thrift != BY_NOISE && blunts_a_corner(trial, now, stations)))
        return NEEDED;
    const int saved = polyarc_freedoms(&now->part) - polyarc_freedoms(&trial->part);
    return after.sse - now->appraisal.sse - saved * FREEDOM_PRICE * pow(stations->level, 2);
}

static double price_link(Draft *draft, size_t k, Thrift thrift, size_t margin, Revision *best) {
    Revision now, trial;
    revision_open(draft, k, margin, &now);
    double least = NEEDED;
    for (Edit edit = EDIT_SMOOTH; edit < (thrift == JOINS_ALONE ? EDIT_MERGE_LINE : EDIT_BEND);
         edit++) {
        const double price = try_simpler(draft, &now, edit, thrift, &trial);
        if (price < least) {
            least = price;
            revision_copy(best, &trial);
        }
    }
    return least;
}

/* The cheapest simplification first. A price may be stale, so it is found anew before it is paid.
 */
static void simplify(Draft *draft, Thrift thrift, size_t margin) {
    Polyarc *chain = draft->chain;
    set_prices(chain, UNPRICED);
    while (may_go_on(draft)) {
        const size_t k = cheapest(chain);
        if (chain->links[k].price == NEEDED)
            break;
        Revision best = {0};
        const double price = chain->links[k].price = price_link(draft, k, thrift, margin, &best);
        const double rival = chain->links[cheapest(chain)].price;
        if (price == NEEDED || price > max_double(1.5 * rival, 0))
            continue;
        for (size_t i = 0; i < best.part.count; i++) {
            const bool is_near = i + 1 >= best.window.centre && i <= best.window.centre + 1;
            if (best.links[i].price == NEEDED)
                best.links[i].price = is_near ? price : WORTH_A_RETRY;
        }
        revision_accept(draft, &best);
    }
}

/* Adds what simplification would not take away again. */
static void enrich_link(Draft *draft, size_t k) {
    const Stations *stations = draft->stations;
    Revision now, trial, best;
    if (!has_room(draft) || !may_go_on(draft))
        return;
    relax(draft, k, NEAR, &now);
    revision_copy(&best, &now);
    double most = 0;
    for (Edit edit = EDIT_BEND; edit < EDIT_COUNT && now.appraisal.worst > NEGLIGIBLE; edit++) {
        revision_copy(&trial, &now);
        if (!edit_apply(&trial.part, now.window.centre, edit))
            continue;
        const Appraisal after = trial.appraisal = draft_fit(draft, &trial.part, 0);
        const bool is_fillet = edit == EDIT_FILLET;
        const int added = polyarc_freedoms(&trial.part) - polyarc_freedoms(&now.part);
        const double gain = now.appraisal.sse - after.sse;
        const double worth = gain - added * FREEDOM_PRICE * pow(stations->level, 2);
        if (worth > most && revision_holds(&after, &now.appraisal) &&
            gain > allowed_rise(stations, &after, is_fillet) &&
            (!is_fillet || changes_an_edge(&trial, stations, EDIT_SHARPEN)) &&
            !blunts_a_corner(&trial, &now, stations)) {
            most = worth;
            revision_copy(&best, &trial);
        }
    }
    for (size_t i = best.window.centre;
         i < best.window.centre + 2 && best.part.count > now.part.count; i++)
        best.links[i].price = NEEDED;
    revision_accept(draft, &best);
}

static void report(const Draft *draft, double fraction, const char *phase) {
    observer_report(draft->solver.observer,
                    (Progress){fraction, phase, (long)draft->chain->count, NAN}, NULL);
}

/* Mending one link may take another out of the tolerance, as far as the first was. */
static void repair(Draft *draft) {
    for (int round = 0; round < REPAIR_ROUNDS && may_go_on(draft); round++) {
        const Appraisal all = appraise(draft->chain, draft->stations);
        if (all.worst <= 1 && all.is_sound)
            break;
        visit_links(draft, repair_link);
    }
}

static void make_sound(Draft *draft) {
    repair(draft);
    simplify(draft, BY_NOISE, NEAR);
    simplify(draft, JOINS_ALONE, NEAR);
    visit_links(draft, smooth_join);
}

static void search(Draft *draft) {
    report(draft, 0.15, "joining elements");
    relax_all(draft, 1e-3);
    make_sound(draft);
    for (int round = 0; round < ROUNDS && may_go_on(draft); round++) {
        report(draft, 0.3 + 0.5 * round / ROUNDS, "removing elements");
        const int freedoms = polyarc_freedoms(draft->chain);
        if (round > 0)
            visit_links(draft, enrich_link);
        visit_links(draft, smooth_join);
        simplify(draft, BY_TOLERANCE, round ? FAR : NEAR);
        relax_all(draft, 1e-4);
        if (round > 0 && polyarc_freedoms(draft->chain) == freedoms)
            break;
    }
    visit_links(draft, smooth_join);
}

/* Takes a chain from a sample of the points to all of them. */
static void widen(Draft *draft, const Stations *all, const ptrdiff_t *source) {
    const Stations *few = draft->stations;
    Polyarc *chain = draft->chain;
    for (Link *link = chain->links; link <= chain->links + chain->count; link++) {
        const ptrdiff_t index = station_at(few, link->first) - few->items;
        link->first = source[index] + (link->first - index) / few->count * all->count;
    }
    draft->stations = all;
    polyarc_assign(chain, all);
    report(draft, 0.8, "fitting all points");
    relax_all(draft, 1e-4);
    if (appraise(chain, all).worst <= 1)
        return;
    make_sound(draft);
    simplify(draft, BY_TOLERANCE, NEAR);
}

static Status fail_too_many(Error *error) {
    return FAIL(error, STATUS_INVALID, "tolerance",
                "The profile needs more than the %d elements that a sketch may have. Give a wider "
                "`tolerance`, or use kind curve.",
                SKETCH_MAX_ELEMENTS);
}

Status draft_polyarc(const Stations *stations, const Observer *observer, Scratch *scratch,
                     Polyarc *chain, Error *error) {
    ptrdiff_t *source = NULL;
    const Stations few = stations->count > SEARCH_POINTS
                             ? stations_thinned(stations, SEARCH_POINTS, &source, scratch)
                             : *stations;
    chain->links = SCRATCH(scratch, Link, MOST_LINKS + WINDOW_ROOM);
    Draft draft = {.stations = &few,
                   .chain = chain,
                   .solver = polyarc_solver_create(MOST_LINKS + WINDOW_ROOM, observer, scratch),
                   .spare = SCRATCH(scratch, Link, MOST_LINKS + WINDOW_ROOM)};
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    const Status status = partition_stations(&few, 2 * SKETCH_MAX_ELEMENTS, observer, chain, error);
    if (status != STATUS_OK || chain->count == 0)
        return status != STATUS_OK ? status : fail_too_many(error);
    search(&draft);
    if (source)
        widen(&draft, stations, source);
    else
        relax_all(&draft, 1e-12);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return chain->count > SKETCH_MAX_ELEMENTS && may_go_on(&draft) ? fail_too_many(error)
                                                                   : STATUS_OK;
}
