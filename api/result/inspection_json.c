#include "result/inspection_json.h"

#include "geometry/brep/brep_surface.h"
#include "text/json_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void alignment_render(const Alignment *alignment, Buffer *json) {
    buffer_text(json, ",\"nominal\":{");
    json_member_string(json, "name", alignment->name);
    json_member_string(json, "digest", alignment->digest);
    buffer_text(json, "}");
    double matrix[16] = {[15] = 1};
    memcpy(matrix, alignment->matrix, sizeof alignment->matrix);
    json_text_key(json, "matrix");
    json_text_rows(json, matrix, 4, 4);
    json_member_number(json, "border_margin", alignment->border_margin);
}

static bool parse_text(JsonCursor value, char *text, size_t size) {
    char *found = cursor_string(&value);
    const bool fits = found && (size_t)snprintf(text, size, "%s", found) < size;
    free(found);
    return fits;
}

bool alignment_parse(JsonCursor json, Alignment *alignment) {
    const JsonCursor nominal = cursor_member(json, "nominal");
    double matrix[16] = {0};
    const bool parsed =
        parse_text(cursor_member(nominal, "name"), alignment->name, sizeof alignment->name) &&
        parse_text(cursor_member(nominal, "digest"), alignment->digest, sizeof alignment->digest) &&
        cursor_numbers(cursor_member(json, "matrix"), matrix, 16) &&
        cursor_numbers(cursor_member(json, "border_margin"), &alignment->border_margin, 1);
    memcpy(alignment->matrix, matrix, sizeof alignment->matrix);
    return parsed;
}

void profile_figures_render(const ProfileFigures *figures, Buffer *json) {
    if (figures->points == 0)
        return;
    json_member_number(json, "lowest", figures->lowest);
    json_member_number(json, "highest", figures->highest);
    json_member_number(json, "profile", figures->profile);
    if (figures->has_limits)
        json_member_count(json, "outside", figures->outside);
    if (figures->beyond > 0)
        json_member_count(json, "beyond", figures->beyond);
}

void face_figures_render(const FaceFigures *faces, size_t count, Buffer *json) {
    static const char *const TYPES[] = {
        [BREP_PLANE] = "plane",       [BREP_CYLINDER] = "cylinder",
        [BREP_CONE] = "cone",         [BREP_SPHERE] = "sphere",
        [BREP_TORUS] = "torus",       [BREP_SPLINE_SURFACE] = "bspline_surface",
        [BREP_EXTRUDED] = "extruded", [BREP_REVOLVED] = "revolved"};
    if (count == 0)
        return;
    buffer_text(json, ",\"faces\":[");
    for (size_t i = 0; i < count; i++) {
        const ProfileFigures *figures = &faces[i].figures;
        json_text_next(json);
        buffer_text(json, "{");
        json_member_string(json, "type", TYPES[faces[i].type]);
        json_member_count(json, "points", figures->points);
        if (figures->points > 0)
            json_member_number(json, "rmse", sqrt(figures->sse / (double)figures->points));
        profile_figures_render(figures, json);
        if (figures->has_limits)
            json_member_string(json, "verdict", figures->outside ? "fail" : "pass");
        buffer_text(json, "}");
    }
    buffer_text(json, "]");
}
