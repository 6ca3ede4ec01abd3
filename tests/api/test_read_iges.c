/* IGES entities against their closed forms. */
#include "read/bytes.h"
#include "read_support.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

/* The entity at index i has the pointer 2 i + 1. */
typedef struct {
    const char *parameters;
    int matrix, form, use;
    bool dependent, blank;
    const char *label;
} Entity;

static Buffer write_with_global(const char *global, const Entity *entities, int count,
                                const char *line_end) {
    Buffer file = {0}, parameters = {0};
    buffer_format(&file, "%72sS%7d%s%-72sG%7d%s", "", 1, line_end, global, 1, line_end);
    int record = 1;
    for (int i = 0; i < count; i++) {
        const Entity *entity = &entities[i];
        const long type = strtol(entity->parameters, NULL, 10);
        buffer_format(&file, "%8ld%8d%32s%8d%8s%02d%02d%02d00D%7d%s", type, record, "",
                      entity->matrix, "", entity->blank, entity->dependent, entity->use, 2 * i + 1,
                      line_end);
        buffer_format(&file, "%8ld%24s%8d%16s%8s%8sD%7d%s", type, "", entity->form, "",
                      entity->label ? entity->label : "", "", 2 * i + 2, line_end);
        for (size_t at = 0; at < strlen(entity->parameters); at += 64)
            buffer_format(&parameters, "%-64.64s%8dP%7d%s", entity->parameters + at, 2 * i + 1,
                          record++, line_end);
    }
    buffer_format(&file, "%s%72sT%7d%s", parameters.bytes, "", 1, line_end);
    buffer_free(&parameters);
    return file;
}

static Buffer write_iges(const Entity *entities, int count, const char *line_end) {
    return write_with_global("1H,,1H;;", entities, count, line_end);
}

static Reading read_entities(const Entity *entities, int count) {
    Buffer file = write_iges(entities, count, "\n");
    const Reading reading = reading_of((Bytes){file.bytes, file.size}, "kind=part");
    buffer_free(&file);
    ck_assert_msg(!reading.status, "%s", reading.error.message);
    return reading;
}

static void expect_entities(const Entity *entities, int count, const char *line_end,
                            const char *expected) {
    Buffer file = write_iges(entities, count, line_end);
    expect_reading((Bytes){file.bytes, file.size}, "kind=part", expected);
    buffer_free(&file);
}

static double off_line(Vec3 p) {
    return fabs(p.y - 2 * p.x) + fabs(p.z - 3 * p.x);
}

static double off_unit_circle(Vec3 p) {
    return hypot(p.x, p.y) - 1;
}

static double off_ellipse(Vec3 p) {
    return hypot(p.x / 2, p.y) - 1;
}

static double off_parabola(Vec3 p) {
    return p.y - p.x * p.x;
}

static double off_hyperbola(Vec3 p) {
    return p.x + hypot(1, p.y);
}

static const struct {
    Entity entity;
    double (*distance)(Vec3);
    Vec3 start, middle, end;
} CURVES[] = {
    {{.parameters = "110,0.,0.,0.,1.D0,2.,3.;"}, off_line, {0, 0, 0}, {0.5, 1, 1.5}, {1, 2, 3}},
    {{.parameters = "100,5.,0.,0.,0.,1.,0.,-1.;"},
     off_unit_circle,
     {0, 1, 5},
     {-1, 0, 5},
     {0, -1, 5}},
    {{.parameters = "100,,,,1.,0.,1.,0.;"}, off_unit_circle, {1, 0, 0}, {-1, 0, 0}, {1, 0, 0}},
    {{.parameters = "104,1.,0.,4.,0.,0.,-4.,0.,2.,0.,-2.,0.;"},
     off_ellipse,
     {2, 0, 0},
     {0, 1, 0},
     {-2, 0, 0}},
    {{.parameters = "104,1.,0.,0.,0.,-1.,0.,0.,-1.,1.,3.,9.;"},
     off_parabola,
     {-1, 1, 0},
     {1, 1, 0},
     {3, 9, 0}},
    {{.parameters = "104,1.,0.,-1.,0.,0.,-1.,0.,-1.25,.75,-1.25,-.75;"},
     off_hyperbola,
     {-1.25, 0.75, 0},
     {-1, 0, 0},
     {-1.25, -0.75, 0}},
    {{.parameters = "112,3,2,3,2,0.,1.,2.,0.,1.,0.,0.,0.,0.,1.,0.,0.,0.,0.,0.,1.,1.,0.,0.,1.,2.,1.,"
                    "0.,0.,0.,0.,0.;"},
     off_parabola,
     {0, 0, 0},
     {1, 1, 0},
     {2, 4, 0}},
    {{.parameters = "126,2,2,1,0,0,0,0.,0.,0.,1.,1.,1.,1.,.70710678118654752,1.,1.,0.,0.,1.,1.,0.,"
                    "0.,1.,0.,0.,1.;"},
     off_unit_circle,
     {1, 0, 0},
     {0.70710678118654752, 0.70710678118654752, 0},
     {0, 1, 0}},
    {{.parameters =
          "126,2,2,1,0,1,0,0.,0.,0.,1.,1.,1.,1.,1.,1.,0.,0.,0.,1.,0.,0.,2.,4.,0.,.25,.75;"},
     off_parabola,
     {0.5, 0.25, 0},
     {1, 1, 0},
     {1.5, 2.25, 0}},
};

START_TEST(samples_lie_on_the_curve_from_start_to_end) {
    Reading reading = read_entities(&CURVES[_i].entity, 1);
    const Scan *scan = &reading.scan;
    for (size_t i = 0; i < scan->count; i++)
        ck_assert_double_eq_tol(CURVES[_i].distance(scan_point(scan, i)), 0, 1e-14);
    ck_assert_double_lt(vec3_distance(scan_point(scan, 0), CURVES[_i].start), 1e-14);
    ck_assert_double_lt(vec3_distance(scan_point(scan, scan->count / 2), CURVES[_i].middle), 1e-14);
    ck_assert_double_lt(vec3_distance(scan_point(scan, scan->count - 1), CURVES[_i].end), 1e-14);
    ck_assert_int_eq(scan->pieces[0].closed, vec3_distance(CURVES[_i].start, CURVES[_i].end) == 0);
    reading_free(&reading);
}
END_TEST

#define QUARTER_TURN "124,0.,-1.,0.,0.,1.,0.,0.,0.,0.,0.,1.,0.;"
#define SHIFT "124,1.,0.,0.,10.,0.,1.,0.,0.,0.,0.,1.,0.;"
#define PAIR "106,2,2,1.,0.,0.,2.,0.,0.;"

START_TEST(point_lists_with_any_line_end) {
    static const char *const LINE_ENDS[] = {"\n", "\r\n", ""};
    const Entity entities[] = {{"106,1,3,7.,0.,0.,1.,0.,0.,1.;", .form = 63, .label = "LOOP"},
                               {"106,3,2,1.,2.,3.,9.,9.,9.,4.,5.,6.,9.,9.,9.;", .form = 13},
                               {PAIR, .form = 40},
                               {PAIR, .form = 12, .use = 5},
                               {.parameters = "128,0;"}};
    expect_entities(entities, COUNT_OF(entities), LINE_ENDS[_i],
                    "0 0 7, 1 0 7, 0 1 7, 0 0 7, 1 2 3, 4 5 6; LOOP:4o; :2; !entities_ignored");
}
END_TEST

START_TEST(matrices_apply_from_the_inside_out) {
    const Entity chained[] = {
        {.parameters = SHIFT}, {QUARTER_TURN, .matrix = 1}, {PAIR, .matrix = 3, .form = 12}};
    expect_entities(chained, 3, "\n", "10 1 0, 10 2 0; :2");
    const Entity composite[] = {{.parameters = SHIFT},
                                {.parameters = QUARTER_TURN},
                                {PAIR, .matrix = 1, .form = 12},
                                {"102,1,5;", .matrix = 3}};
    expect_entities(composite, 4, "\n", "0 11 0, 0 12 0; :2");
    const Entity instances[] = {{.parameters = QUARTER_TURN},
                                {PAIR, .form = 12},
                                {.parameters = "308,0,3Ha,;,1,3;"},
                                {.parameters = "408,5,0.,0.,5.;"},
                                {"408,5,1.,0.,0.,2.;", .matrix = 1}};
    expect_entities(instances, 5, "\n", "1 0 5, 2 0 5, 0 3 0, 0 5 0; :2; :2");
}
END_TEST

START_TEST(a_face_gives_its_edges_in_model_space) {
    const Entity trimmed[] = {{.parameters = SHIFT},
                              {.parameters = "128,0;"},
                              {PAIR, .form = 12, .dependent = true},
                              {"106,2,2,5.,5.,5.,6.,6.,6.;", .form = 12, .dependent = true},
                              {"142,0,3,5,7,0;", .use = 5},
                              {"144,3,1,0,9;", .matrix = 1}};
    expect_entities(trimmed, 6, "\n", "15 5 5, 16 6 6; :2; !entities_ignored");
    const Entity bounded[] = {{.parameters = "128,0;"},
                              {PAIR, .form = 12, .dependent = true},
                              {"106,2,2,5.,5.,5.,6.,6.,6.;", .form = 12, .dependent = true},
                              {.parameters = "141,1,0,1,2,5,1,1,3,5,1,0;"}};
    expect_entities(bounded, 4, "\n", "5 5 5, 6 6 6, 5 5 5, 6 6 6; :2; :2; !entities_ignored");
}
END_TEST

START_TEST(faulty_entities_are_refused_with_their_line) {
    expect_entities(&(Entity){SHIFT, .matrix = 1}, 1, "\n", "refused: no lines");
    expect_entities((Entity[]){{SHIFT, .matrix = 1}, {PAIR, .matrix = 1}}, 2, "\n",
                    "line 3: matrix");
    expect_entities(&(Entity){.parameters = "102,1,1;"}, 1, "\n", "refused: no lines");
    expect_entities((Entity[]){{.parameters = "102,1,3;"}, {.parameters = "102,1,3;"}}, 2, "\n",
                    "line 5: holds itself");
    expect_entities(&(Entity){.parameters = "110,0.,0.,0.,1.,2.;"}, 1, "\n", "line 3: too few");
    expect_entities(&(Entity){.parameters = "110,0.,0.,0.,1.,2.,3O.;"}, 1, "\n", "line 5: 3O.");
    expect_entities(&(Entity){.parameters = "106,2,99999999999,1.,2.,3.;"}, 1, "\n", "line 3");
}
END_TEST

START_TEST(the_global_section_gives_unit_and_scale) {
    static const char *const CASES[][2] = {
        {",,4Ha,b;,,,,,,,,,,1.,1,4HINCH;", "2 4 6; inch"},
        {",,,,,,,,,,,,,3,2HCM;", "2 4 6; cm"},
        {",,,,,,,,,,,,0.5,2,2HMM;", "4 8 12; mm; !units_converted"},
    };
    Buffer file =
        write_with_global(CASES[_i][0], &(Entity){.parameters = "116,2.,4.,6.;"}, 1, "\n");
    expect_reading((Bytes){file.bytes, file.size}, "", CASES[_i][1]);
    buffer_free(&file);
}
END_TEST

START_TEST(hidden_entities_and_datum_lines_are_left_out) {
    const Entity entities[] = {{.parameters = "116,1.,0.,0.;"},
                               {.parameters = "116,2.,0.,0.;"},
                               {.parameters = "116,3.,0.,0.;"},
                               {.parameters = "116,9.,9.,9.;", .blank = true},
                               {.parameters = "110,0.,0.,0.,9.,9.,9.;", .blank = true},
                               {.parameters = "106,2,2,0.,0.,0.,0.,5.,0.;", .form = 12}};
    Buffer file = write_iges(entities, COUNT_OF(entities), "\n");
    const Bytes content = {file.bytes, file.size};
    expect_reading(content, "kind=curve", "1 0 0, 2 0 0, 3 0 0; !entities_ignored");
    expect_reading(content, "kind=part", "0 0 0, 0 5 0; :2; !entities_ignored");
    buffer_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_global_section_gives_unit_and_scale, 0, 3);
    tcase_add_test(tests, hidden_entities_and_datum_lines_are_left_out);
    tcase_add_loop_test(tests, samples_lie_on_the_curve_from_start_to_end, 0, COUNT_OF(CURVES));
    tcase_add_loop_test(tests, point_lists_with_any_line_end, 0, 3);
    tcase_add_test(tests, matrices_apply_from_the_inside_out);
    tcase_add_test(tests, a_face_gives_its_edges_in_model_space);
    tcase_add_test(tests, faulty_entities_are_refused_with_their_line);
}
