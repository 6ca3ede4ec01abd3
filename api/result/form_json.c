#include "result/form_json.h"

#include "text/json_text.h"

/* What a type of model calls the members of an Uncertainty; NULL for one that it lacks. */
typedef struct {
    const char *point, *axis, *radius, *second;
} FieldNames;

static const FieldNames NAMES[] = {
    [MODEL_LINE] = {"point", "direction"},
    [MODEL_CIRCLE] = {"center", "normal", "radius"},
    [MODEL_ELLIPSE] = {"center", "normal", "major_radius", "minor_radius"},
    [MODEL_PLANE] = {"point", "normal"},
    [MODEL_SPHERE] = {"center", NULL, "radius"},
    [MODEL_CYLINDER] = {"point", "direction", "radius"},
    [MODEL_TORUS] = {"center", "direction", "major_radius", "minor_radius"},
    [MODEL_CONE] = {"apex", "direction", NULL, "half_angle"},
};

static void render_uncertainty(const Uncertainty *doubt, const Model *model, Buffer *json) {
    const FieldNames *names = &NAMES[model->type];
    buffer_text(json, ",\"uncertainty\":{");
    json_member_point(json, names->point, doubt->point, model->dim);
    if (names->axis && (model->dim == 3 || model->type == MODEL_LINE))
        json_member_point(json, names->axis, doubt->axis, model->dim);
    if (model->type == MODEL_ELLIPSE)
        json_member_point(json, "major_axis", doubt->major_axis, model->dim);
    if (names->radius)
        json_member_number(json, names->radius, doubt->radius);
    if (names->second)
        json_member_number(json, names->second,
                           model->type == MODEL_CONE ? doubt->second * 180 / PI : doubt->second);
    buffer_text(json, "}");
}

static void render_check(const char *name, const LimitCheck *check, Buffer *json) {
    if (check->verdict == VERDICT_NONE)
        return;
    json_text_next(json);
    buffer_text(json, "{");
    json_member_string(json, "name", name);
    json_member_number(json, "value", check->value);
    json_member_numbers(json, "limits", check->limits, 2);
    json_member_string(json, "verdict", check->verdict == VERDICT_PASS ? "pass" : "fail");
    buffer_text(json, "}");
}

void form_render(const FormReport *form, const Model *model, Buffer *json) {
    if (!form->present)
        return;
    if (form->zone_check.verdict != VERDICT_NONE || form->diameter_check.verdict != VERDICT_NONE) {
        buffer_text(json, ",\"checks\":[");
        render_check("zone", &form->zone_check, json);
        render_check("diameter", &form->diameter_check, json);
        buffer_text(json, "]");
    }
    buffer_text(json, ",\"contacts\":{");
    for (int side = 0; side < 2; side++) {
        json_text_key(json, side ? "low" : "high");
        json_text_counts(json, form->contacts.points[side], form->contacts.count[side]);
    }
    buffer_text(json, "}");
    if (form->uncertainty.is_known)
        render_uncertainty(&form->uncertainty, model, json);
}
