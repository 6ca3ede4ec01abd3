/* DXF of AutoCAD 2000, with the tables, blocks and dictionary that a strict reader insists on. */
#include "write/writers.h"

#include "text/number_print.h"

/* Handles of the objects that others refer to. Table records and entities take the rest. */
enum { ROOT_DICTIONARY = 1, GROUP_DICTIONARY, MODEL_SPACE, PAPER_SPACE, FIRST_FREE_HANDLE };
enum { FRAME_HANDLES = 32, MAX_STRING_BYTES = 255 };

typedef struct {
    Buffer *out;
    size_t next_handle;
    size_t table; /* the handle of the open one */
} Dxf;

static void put_text(Dxf *dxf, int code, const char *text) {
    buffer_format(dxf->out, "%3d\n%s\n", code, text);
}

static void put_integer(Dxf *dxf, int code, size_t value) {
    buffer_format(dxf->out, "%3d\n%zu\n", code, value);
}

static void put_handle(Dxf *dxf, int code, size_t handle) {
    buffer_format(dxf->out, "%3d\n%zX\n", code, handle);
}

static void put_real(Dxf *dxf, int code, double value) {
    buffer_format(dxf->out, "%3d\n", code);
    buffer_number(dxf->out, value);
    buffer_text(dxf->out, "\n");
}

static void put_point(Dxf *dxf, int code, Vec3 point) {
    put_real(dxf, code, point.x);
    put_real(dxf, code + 10, point.y);
    put_real(dxf, code + 20, point.z);
}

static void begin_section(Dxf *dxf, const char *name) {
    put_text(dxf, 0, "SECTION");
    put_text(dxf, 2, name);
}

/* A handle of 0 takes the next free one. */
static void begin_object(Dxf *dxf, const char *type, size_t handle, size_t owner,
                         const char *subclass) {
    put_text(dxf, 0, type);
    put_handle(dxf, 5, handle ? handle : dxf->next_handle++);
    put_handle(dxf, 330, owner);
    put_text(dxf, 100, subclass);
}

static void begin_entity(Dxf *dxf, const char *type, size_t space, const char *subclass) {
    begin_object(dxf, type, 0, space, "AcDbEntity");
    put_text(dxf, 8, "0");
    put_text(dxf, 100, subclass);
}

static void put_header(Dxf *dxf, const Shape *shape, Units units) {
    static const size_t UNIT_CODES[] = {[UNITS_MM] = 4,   [UNITS_M] = 6,   [UNITS_UM] = 13,
                                        [UNITS_INCH] = 1, [UNITS_NM] = 12, [UNITS_CM] = 5};
    begin_section(dxf, "HEADER");
    put_text(dxf, 9, "$ACADVER");
    put_text(dxf, 1, "AC1015");
    put_text(dxf, 9, "$DWGCODEPAGE");
    put_text(dxf, 3, "ANSI_1252");
    put_text(dxf, 9, "$EXTMIN");
    put_point(dxf, 10, shape->low);
    put_text(dxf, 9, "$EXTMAX");
    put_point(dxf, 10, shape->high);
    put_text(dxf, 9, "$INSUNITS");
    put_integer(dxf, 70, UNIT_CODES[units]);
    put_text(dxf, 9, "$MEASUREMENT");
    put_integer(dxf, 70, units != UNITS_INCH);
    put_text(dxf, 9, "$HANDSEED");
    put_handle(dxf, 5, FRAME_HANDLES + shape->wire_count);
    put_text(dxf, 0, "ENDSEC");
}

/* Ends the open table, if any. */
static void begin_table(Dxf *dxf, const char *name, size_t records) {
    if (dxf->table)
        put_text(dxf, 0, "ENDTAB");
    dxf->table = dxf->next_handle++;
    put_text(dxf, 0, "TABLE");
    put_text(dxf, 2, name);
    put_handle(dxf, 5, dxf->table);
    put_handle(dxf, 330, 0);
    put_text(dxf, 100, "AcDbSymbolTable");
    put_integer(dxf, 70, records);
}

static void begin_record(Dxf *dxf, const char *type, size_t handle, const char *subclass,
                         const char *name) {
    begin_object(dxf, type, handle, dxf->table, "AcDbSymbolTableRecord");
    put_text(dxf, 100, subclass);
    put_text(dxf, 2, name);
    put_integer(dxf, 70, 0);
}

static void put_tables(Dxf *dxf, const Shape *shape) {
    static const char *const LINE_TYPES[] = {"ByBlock", "ByLayer", "Continuous"};
    begin_section(dxf, "TABLES");
    begin_table(dxf, "VPORT", 1);
    begin_record(dxf, "VPORT", 0, "AcDbViewportTableRecord", "*Active");
    put_real(dxf, 12,
             (shape->low.x + shape->high.x) / 2); /* the opening view's centre and height */
    put_real(dxf, 22, (shape->low.y + shape->high.y) / 2);
    put_real(dxf, 40, 1.1 * vec3_distance(shape->low, shape->high));
    begin_table(dxf, "LTYPE", 3);
    for (size_t i = 0; i < 3; i++) {
        begin_record(dxf, "LTYPE", 0, "AcDbLinetypeTableRecord", LINE_TYPES[i]);
        put_text(dxf, 3, "");
        put_integer(dxf, 72, 'A');
        put_integer(dxf, 73, 0);
        put_real(dxf, 40, 0);
    }
    begin_table(dxf, "LAYER", 1);
    begin_record(dxf, "LAYER", 0, "AcDbLayerTableRecord", "0");
    put_integer(dxf, 62, 7);
    put_text(dxf, 6, "Continuous");
    put_handle(dxf, 390, 0); /* no plot style */
    begin_table(dxf, "STYLE", 1);
    begin_record(dxf, "STYLE", 0, "AcDbTextStyleTableRecord", "Standard");
    put_text(dxf, 3, "txt");
    begin_table(dxf, "VIEW", 0);
    begin_table(dxf, "UCS", 0);
    begin_table(dxf, "APPID", 2);
    begin_record(dxf, "APPID", 0, "AcDbRegAppTableRecord", "ACAD");
    begin_record(dxf, "APPID", 0, "AcDbRegAppTableRecord", "BATTEN");
    begin_table(dxf, "DIMSTYLE", 0);
    put_text(dxf, 100, "AcDbDimStyleTable");
    begin_table(dxf, "BLOCK_RECORD", 2);
    begin_record(dxf, "BLOCK_RECORD", MODEL_SPACE, "AcDbBlockTableRecord", "*Model_Space");
    begin_record(dxf, "BLOCK_RECORD", PAPER_SPACE, "AcDbBlockTableRecord", "*Paper_Space");
    put_text(dxf, 0, "ENDTAB");
    put_text(dxf, 0, "ENDSEC");
}

static void put_blocks(Dxf *dxf) {
    begin_section(dxf, "BLOCKS");
    for (size_t space = MODEL_SPACE; space <= PAPER_SPACE; space++) {
        const char *name = space == MODEL_SPACE ? "*Model_Space" : "*Paper_Space";
        begin_entity(dxf, "BLOCK", space, "AcDbBlockBegin");
        put_text(dxf, 2, name);
        put_integer(dxf, 70, 0);
        put_point(dxf, 10, (Vec3){0});
        put_text(dxf, 3, name);
        put_text(dxf, 1, "");
        begin_entity(dxf, "ENDBLK", space, "AcDbBlockEnd");
    }
    put_text(dxf, 0, "ENDSEC");
}

static void put_objects(Dxf *dxf) {
    begin_section(dxf, "OBJECTS");
    begin_object(dxf, "DICTIONARY", ROOT_DICTIONARY, 0, "AcDbDictionary");
    put_text(dxf, 3, "ACAD_GROUP");
    put_handle(dxf, 350, GROUP_DICTIONARY);
    begin_object(dxf, "DICTIONARY", GROUP_DICTIONARY, ROOT_DICTIONARY, "AcDbDictionary");
    put_text(dxf, 0, "ENDSEC");
}

/* Circles are given in the frame that DXF's arbitrary axis algorithm derives from their normal. */
static void put_arc(Dxf *dxf, const Wire *wire) {
    const Arc *arc = &wire->arc;
    const Vec3 z = arc->normal;
    const bool near_pole = fabs(z.x) < 1.0 / 64 && fabs(z.y) < 1.0 / 64;
    const Vec3 x = vec3_unit(vec3_cross(near_pole ? (Vec3){0, 1, 0} : (Vec3){0, 0, 1}, z));
    const Vec3 y = vec3_cross(z, x), c = arc->center;
    begin_entity(dxf, wire->closed ? "CIRCLE" : "ARC", MODEL_SPACE, "AcDbCircle");
    put_point(dxf, 10, (Vec3){vec3_dot(c, x), vec3_dot(c, y), vec3_dot(c, z)});
    put_real(dxf, 40, arc->radius);
    put_point(dxf, 210, z);
    if (wire->closed)
        return;
    const double start = atan2(vec3_dot(arc->x_axis, y), vec3_dot(arc->x_axis, x));
    put_text(dxf, 100, "AcDbArc");
    put_real(dxf, 50, fmod(start * 180 / PI + 360, 360));
    put_real(dxf, 51, fmod((start + arc->sweep) * 180 / PI + 360, 360));
}

static void put_ellipse(Dxf *dxf, const Wire *wire) {
    const Arc *arc = &wire->arc;
    begin_entity(dxf, "ELLIPSE", MODEL_SPACE, "AcDbEllipse");
    put_point(dxf, 10, arc->center);
    put_point(dxf, 11, vec3_scale(arc->x_axis, arc->radius));
    put_point(dxf, 210, arc->normal);
    put_real(dxf, 40, wire->minor_radius / arc->radius);
    put_real(dxf, 41, wire->closed ? 0 : wire->first);
    put_real(dxf, 42, wire->closed ? 2 * PI : fmod(wire->first + arc->sweep, 2 * PI));
}

/* The closed flag stays off: readers take it to mean periodic knots, and would close it again. */
static void put_spline(Dxf *dxf, const Curve *curve) {
    const size_t knots = curve->count + (size_t)curve->degree + 1, planar_flag = 8;
    begin_entity(dxf, "SPLINE", MODEL_SPACE, "AcDbSpline");
    if (curve->dim == 2)
        put_point(dxf, 210, (Vec3){0, 0, 1});
    put_integer(dxf, 70, curve->dim == 2 ? planar_flag : 0);
    put_integer(dxf, 71, (size_t)curve->degree);
    put_integer(dxf, 72, knots);
    put_integer(dxf, 73, curve->count);
    put_integer(dxf, 74, 0);
    for (size_t i = 0; i < knots; i++)
        put_real(dxf, 40, curve->knots[i]);
    for (size_t i = 0; i < curve->count; i++)
        put_point(dxf, 10, curve_control(curve, i));
}

/* As extended data. The backslash and the caret begin escapes, so they are escaped themselves. */
static void put_label(Dxf *dxf, const char *text) {
    const Label label = label_decode(text);
    if (label.count == 0)
        return;
    put_text(dxf, 1001, "BATTEN");
    buffer_text(dxf->out, "1000\n");
    for (size_t i = 0, bytes = 0; i < label.count; i++) {
        const uint32_t code = label.characters[i] > 0xFFFF ? 0xFFFD : label.characters[i];
        const bool plain = code < 0x7F && code != '\\' && code != '^';
        bytes += plain ? 1 : 7;
        if (bytes > MAX_STRING_BYTES)
            break;
        if (plain)
            buffer_format(dxf->out, "%c", (int)code);
        else
            buffer_format(dxf->out, "\\U+%04X", code);
    }
    buffer_text(dxf->out, "\n");
}

static void put_wire(Dxf *dxf, const Wire *wire) {
    if (wire->type == WIRE_ARC) {
        put_arc(dxf, wire);
    } else if (wire->type == WIRE_ELLIPSE) {
        put_ellipse(dxf, wire);
    } else if (wire->type == WIRE_SPLINE) {
        put_spline(dxf, &wire->curve);
    } else {
        begin_entity(dxf, "LINE", MODEL_SPACE, "AcDbLine");
        put_point(dxf, 10, wire->start);
        put_point(dxf, 11, wire->end);
    }
    put_label(dxf, wire->label);
}

Status write_dxf(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    (void)error;
    Dxf dxf = {.out = out, .next_handle = FIRST_FREE_HANDLE};
    put_header(&dxf, shape, options->units);
    begin_section(&dxf, "CLASSES");
    put_text(&dxf, 0, "ENDSEC");
    put_tables(&dxf, shape);
    put_blocks(&dxf);
    begin_section(&dxf, "ENTITIES");
    for (size_t i = 0; i < shape->wire_count; i++)
        put_wire(&dxf, &shape->wires[i]);
    put_text(&dxf, 0, "ENDSEC");
    put_objects(&dxf);
    put_text(&dxf, 0, "EOF");
    return STATUS_OK;
}
