/* Representations that a plain relationship joins share a frame, and count as one group. A
 * relationship with a transformation, or a mapped item, places one group in another. The walk
 * starts from the products' groups that nothing places. */
#include "read/step/step_assembly.h"

#include "base/disjoint_sets.h"
#include "base/scratch.h"
#include "read/step/step_body.h"

enum { MOST_LEVELS = 64 };
#define NONE UINT32_MAX

/* What is known of an entity. Lists run through `next`. */
typedef struct {
    uint32_t next;
    uint32_t members, links; /* of a group: its representations, and the relationships it holds */
    uint32_t product;        /* of a group: the definition whose shape it is */
    uint32_t assembly;       /* of a relationship: the definition that holds the other */
    uint32_t visit;          /* of an item: the last visit of a group that met it */
    bool is_placed;          /* of a group */
    bool is_swapped;         /* of a relationship: its first representation holds its second */
} Node;

typedef struct {
    StepFile *file;
    BodyVisitor visit;
    void *context;
    Node *nodes;
    uint32_t *parents;
    uint32_t visits;
    size_t body_count;
    StepOmissions omissions;
} Walk;

static const BrepFrame IDENTITY = {.x = {1, 0, 0}, .y = {0, 1, 0}, .z = {0, 0, 1}};

/* The record that holds a shape representation's name, items and context, or NULL. */
static const StepValue *as_representation(const StepFile *file, const StepValue *entity) {
    if (entity->kind == STEP_RECORD)
        return step_ends_with(file, entity, "SHAPE_REPRESENTATION") && step_count(entity) == 3 &&
                       entity[2].kind == STEP_LIST
                   ? entity
                   : NULL;
    return step_part(file, entity, "SHAPE_REPRESENTATION")
               ? step_part(file, entity, "REPRESENTATION")
               : NULL;
}

/* The entity that a record's item names, or NONE. Product data that is amiss is no failure. */
static uint32_t named(const Walk *walk, const StepValue *record, size_t index) {
    if (!record || index >= step_count(record))
        return NONE;
    return (uint32_t)step_find(walk->file, step_item(walk->file, record, index));
}

static const StepValue *entity_of(const Walk *walk, uint32_t index) {
    return index == NONE ? NULL : step_entity(walk->file, index);
}

static uint32_t group_named(const Walk *walk, const StepValue *record, size_t index) {
    const uint32_t found = named(walk, record, index);
    return found != NONE && as_representation(walk->file, entity_of(walk, found))
               ? sets_find(walk->parents, found)
               : NONE;
}

static const StepValue *as_relationship(const StepFile *file, const StepValue *entity) {
    const bool is_simple = step_is(file, entity, "SHAPE_REPRESENTATION_RELATIONSHIP") ||
                           step_is(file, entity, "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION");
    return is_simple ? entity : step_part(file, entity, "REPRESENTATION_RELATIONSHIP");
}

static const StepValue *transformation_of(const StepFile *file, const StepValue *entity) {
    return step_part(file, entity, "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION");
}

static void join_groups(const Walk *walk, uint32_t index) {
    const StepValue *entity = step_entity(walk->file, index);
    const StepValue *relationship = as_relationship(walk->file, entity);
    const uint32_t a = group_named(walk, relationship, 2), b = group_named(walk, relationship, 3);
    if (a != NONE && b != NONE && !transformation_of(walk->file, entity))
        sets_join(walk->parents, a, b);
}

/* What a PRODUCT_DEFINITION_SHAPE is the shape of. */
static uint32_t owner_of(const Walk *walk, uint32_t shape) {
    const StepValue *entity = entity_of(walk, shape);
    return entity && step_is(walk->file, entity, "PRODUCT_DEFINITION_SHAPE")
               ? named(walk, entity, 2)
               : NONE;
}

static bool is_usage(const Walk *walk, uint32_t index) {
    return index != NONE &&
           step_is(walk->file, entity_of(walk, index), "NEXT_ASSEMBLY_USAGE_OCCURRENCE");
}

static void note_products(const Walk *walk, uint32_t index) {
    const StepValue *entity = step_entity(walk->file, index);
    if (step_is(walk->file, entity, "SHAPE_DEFINITION_REPRESENTATION")) {
        const uint32_t group = group_named(walk, entity, 1);
        const uint32_t owner = owner_of(walk, named(walk, entity, 0));
        if (group != NONE && owner != NONE && !is_usage(walk, owner))
            walk->nodes[group].product = owner;
    } else if (step_is(walk->file, entity, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")) {
        const uint32_t link = named(walk, entity, 0),
                       owner = owner_of(walk, named(walk, entity, 1));
        if (link != NONE && is_usage(walk, owner))
            walk->nodes[link].assembly = named(walk, entity_of(walk, owner), 3);
    }
}

static void push(const Walk *walk, uint32_t *list, uint32_t index) {
    walk->nodes[index].next = *list;
    *list = index;
}

static uint32_t mapped_group(const Walk *walk, const StepValue *item) {
    return item && step_is(walk->file, item, "MAPPED_ITEM")
               ? group_named(walk, entity_of(walk, named(walk, item, 1)), 1)
               : NONE;
}

static void list_links(const Walk *walk, uint32_t index) {
    StepFile *file = walk->file;
    const StepValue *entity = step_entity(file, index), *record = as_representation(file, entity);
    if (record) {
        push(walk, &walk->nodes[sets_find(walk->parents, index)].members, index);
        const StepValue *items = step_item(file, record, 1);
        for (const StepValue *item = items + 1; item < step_next(items); item = step_next(item)) {
            const uint32_t group =
                mapped_group(walk, entity_of(walk, (uint32_t)step_find(file, item)));
            if (group != NONE)
                walk->nodes[group].is_placed = true;
        }
        return;
    }
    const StepValue *relationship = as_relationship(file, entity);
    const uint32_t groups[] = {group_named(walk, relationship, 2),
                               group_named(walk, relationship, 3)};
    if (groups[0] == NONE || groups[1] == NONE || groups[0] == groups[1])
        return;
    Node *link = &walk->nodes[index];
    link->is_swapped = link->assembly != NONE && walk->nodes[groups[0]].product == link->assembly;
    walk->nodes[groups[link->is_swapped]].is_placed = true;
    push(walk, &walk->nodes[groups[!link->is_swapped]].links, index);
}

static StepUnits units_of(StepFile *file, const StepValue *representation) {
    const StepValue *record = as_representation(file, representation);
    if (!record)
        step_fail(file, representation, "is no shape");
    return record ? step_read_units(file, step_linked(file, record, 2)) : (StepUnits){0, 1};
}

static BrepFrame frame_in(StepFile *file, const StepValue *entity,
                          const StepValue *representation) {
    BrepFrame frame = step_read_frame(file, entity);
    const double millimetres = units_of(file, representation).millimetres;
    frame.origin = vec3_scale(frame.origin, millimetres > 0 ? millimetres : 1);
    return frame;
}

/* `outer` after the motion that takes the frame `from` to the frame `to`. */
static BrepFrame moved(const BrepFrame *outer, const BrepFrame *from, const BrepFrame *to) {
    BrepFrame turn = *from;
    turn.origin = (Vec3){0};
    const Vec3 origin = brep_frame_point(to, brep_frame_local(from, (Vec3){0}));
    const Vec3 z = brep_frame_direction(to, brep_frame_local(&turn, IDENTITY.z));
    const Vec3 x = brep_frame_direction(to, brep_frame_local(&turn, IDENTITY.x));
    return brep_frame(brep_frame_point(outer, origin), brep_frame_direction(outer, z),
                      brep_frame_direction(outer, x));
}

static void omit(Walk *walk, const StepValue *entity) {
    if (walk->omissions.count++ == 0)
        walk->omissions.first = entity;
}

static void visit_group(Walk *walk, uint32_t group, const BrepFrame *placement, int level);

static void visit_mapped(Walk *walk, const StepValue *item, const StepValue *representation,
                         const BrepFrame *placement, int level) {
    StepFile *file = walk->file;
    const StepValue *map = step_linked(file, item, 1);
    const BrepFrame from = frame_in(file, step_linked(file, map, 0), step_linked(file, map, 1));
    const BrepFrame to = frame_in(file, step_linked(file, item, 2), representation);
    const BrepFrame inner = moved(placement, &from, &to);
    visit_group(walk, mapped_group(walk, item), &inner, level + 1);
}

static void visit_link(Walk *walk, uint32_t link, const BrepFrame *placement, int level) {
    StepFile *file = walk->file;
    const StepValue *entity = step_entity(file, link),
                    *relationship = as_relationship(file, entity);
    const StepValue *holder = transformation_of(file, entity);
    const StepValue *motion = step_linked(file, holder, step_count(holder) - 1);
    if (!step_is(file, motion, "ITEM_DEFINED_TRANSFORMATION"))
        step_fail(file, motion, "is a kind of transformation that cannot be read");
    const size_t child = walk->nodes[link].is_swapped;
    BrepFrame frames[2];
    for (size_t i = 0; i < 2; i++)
        frames[i] = frame_in(file, step_linked(file, motion, 2 + i),
                             step_linked(file, relationship, 2 + i));
    const BrepFrame inner = moved(placement, &frames[child], &frames[1 - child]);
    visit_group(walk, group_named(walk, relationship, 2 + child), &inner, level + 1);
}

static void visit_items(Walk *walk, uint32_t member, const BrepFrame *placement, uint32_t visit,
                        int level) {
    StepFile *file = walk->file;
    const StepValue *representation = step_entity(file, member);
    const StepValue *items = step_item(file, as_representation(file, representation), 1);
    const StepUnits units = units_of(file, representation);
    for (const StepValue *item = items + 1; item < step_next(items); item = step_next(item)) {
        const StepValue *entity = step_follow(file, item);
        if (!step_ok(file))
            return;
        Node *node = &walk->nodes[step_find(file, item)];
        const uint32_t before = node->visit;
        node->visit = visit;
        if (before == visit || step_is(file, entity, "AXIS2_PLACEMENT_3D"))
            continue;
        if (step_is_body(file, entity)) {
            walk->body_count++;
            walk->visit(walk->context, entity, placement, units);
        } else if (mapped_group(walk, entity) != NONE) {
            visit_mapped(walk, entity, representation, placement, level);
        } else if (before == NONE) {
            omit(walk, entity);
        }
    }
}

static void visit_group(Walk *walk, uint32_t group, const BrepFrame *placement, int level) {
    if (!step_ok(walk->file))
        return;
    if (level > MOST_LEVELS)
        step_fail(walk->file, step_entity(walk->file, group),
                  "holds itself, or is nested too deeply");
    const uint32_t visit = walk->visits++;
    const Node *nodes = walk->nodes;
    for (uint32_t i = nodes[group].members; i != NONE && step_ok(walk->file); i = nodes[i].next)
        visit_items(walk, i, placement, visit, level);
    for (uint32_t i = nodes[group].links; i != NONE && step_ok(walk->file); i = nodes[i].next)
        visit_link(walk, i, placement, level);
}

/* Without a product that has a body, any shape will do. */
static void visit_roots(Walk *walk) {
    const size_t count = walk->file->entity_count;
    for (int pass = 0; pass < 2 && walk->body_count == 0; pass++)
        for (uint32_t i = 0; i < count; i++) {
            const Node *node = &walk->nodes[i];
            if (node->members != NONE && !node->is_placed && (node->product == NONE) == pass)
                visit_group(walk, i, &IDENTITY, 0);
        }
    for (uint32_t i = 0; i < count; i++)
        if (walk->nodes[i].visit == NONE && step_is_body(walk->file, step_entity(walk->file, i)))
            omit(walk, step_entity(walk->file, i));
}

StepOmissions step_walk_bodies(StepFile *file, BodyVisitor visit, void *context) {
    const uint32_t count = (uint32_t)file->entity_count;
    Scratch scratch = {0};
    Walk walk = {file, visit, context, SCRATCH(&scratch, Node, count + 1),
                 .parents = SCRATCH(&scratch, uint32_t, count + 1)};
    if (scratch.failed) {
        step_fail_memory(file);
    } else {
        sets_start(walk.parents, count);
        for (uint32_t i = 0; i < count; i++)
            walk.nodes[i] = (Node){NONE, NONE, NONE, NONE, NONE, NONE, false, false};
        for (uint32_t i = 0; i < count; i++)
            join_groups(&walk, i);
        for (uint32_t i = 0; i < count; i++)
            note_products(&walk, i);
        for (uint32_t i = count; i-- > 0 && step_ok(file);)
            list_links(&walk, i);
        visit_roots(&walk);
    }
    scratch_free(&scratch);
    return walk.omissions;
}
