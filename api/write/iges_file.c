#include "write/iges_file.h"

enum { GLOBAL_WIDTH = 72, PARAMETER_WIDTH = 64, MAX_STRING = 60, MAX_RECORDS = 9999999 };

static void close_record(Iges *iges) {
    IgesSection *section = iges->entity ? &iges->parameters : &iges->global;
    const int used = (int)section->column;
    if (iges->entity)
        buffer_format(&section->text, "%*s%8zuP%7zu\n", PARAMETER_WIDTH - used, "", iges->entity,
                      ++section->records);
    else
        buffer_format(&section->text, "%*sG%7zu\n", GLOBAL_WIDTH - used, "", ++section->records);
    section->column = 0;
}

/* Writes the value held back, if any. No value is split between records. */
static void release_value(Iges *iges, const char *delimiter) {
    if (iges->value.size == 0)
        return;
    IgesSection *section = iges->entity ? &iges->parameters : &iges->global;
    buffer_text(&iges->value, delimiter);
    if (section->column + iges->value.size > (iges->entity ? PARAMETER_WIDTH : GLOBAL_WIDTH))
        close_record(iges);
    buffer_append(&section->text, iges->value.bytes, iges->value.size);
    section->column += iges->value.size;
    iges->value.size = 0;
}

static void close_list(Iges *iges) {
    release_value(iges, ";");
    close_record(iges);
}

void iges_integer(Iges *iges, size_t value) {
    release_value(iges, ",");
    buffer_format(&iges->value, "%zu", value);
}

void iges_integers(Iges *iges, const size_t *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        iges_integer(iges, values[i]);
}

void iges_real(Iges *iges, double value) {
    release_value(iges, ",");
    buffer_real(&iges->value, value);
}

void iges_reals(Iges *iges, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        iges_real(iges, values[i]);
}

void iges_point(Iges *iges, Vec3 point) {
    iges_reals(iges, (double[]){point.x, point.y, point.z}, 3);
}

void iges_string(Iges *iges, const char *text) {
    release_value(iges, ",");
    const Label label = label_decode(text);
    const size_t length = min_size(label.count, MAX_STRING);
    if (length == 0) {
        buffer_text(&iges->value, " ");
        return;
    }
    buffer_format(&iges->value, "%zuH", length);
    for (size_t i = 0; i < length; i++)
        buffer_format(&iges->value, "%c",
                      label.characters[i] < 0x7F ? (int)label.characters[i] : '?');
}

void iges_begin(Iges *iges, int type) {
    if (!iges->entity)
        close_list(iges);
    iges->entity += iges->entity ? 2 : 1;
    iges->type = type;
    iges->first_record = iges->parameters.records + 1;
    iges_integer(iges, (size_t)type);
}

IgesId iges_end(Iges *iges, int form, IgesId transform, bool dependent) {
    close_list(iges);
    buffer_format(&iges->directory, "%8d%8zu%8d%8d%8d%8d%8zu%8d00%02d0000D%7zu\n", iges->type,
                  iges->first_record, 0, 0, 0, 0, transform, 0, dependent, iges->entity);
    buffer_format(&iges->directory, "%8d%8d%8d%8zu%8d%24s%8dD%7zu\n", iges->type, 0, 0,
                  iges->parameters.records + 1 - iges->first_record, form, "", 0, iges->entity + 1);
    return iges->entity;
}

Status iges_finish(Iges *iges, Buffer *out, Error *error) {
    Buffer *sections[] = {&iges->global.text, &iges->directory, &iges->parameters.text};
    bool failed = iges->value.failed;
    buffer_free(&iges->value);
    buffer_format(out, "%-72sS%7d\n", "Fitted geometry, written by batten.", 1);
    for (size_t i = 0; i < 3; i++) {
        failed |= sections[i]->failed;
        buffer_append(out, sections[i]->bytes, sections[i]->size);
        buffer_free(sections[i]);
    }
    buffer_format(out, "S%7dG%7zuD%7zuP%7zu%40sT%7d\n", 1, iges->global.records, iges->entity + 1,
                  iges->parameters.records, "", 1);
    if (iges->parameters.records > MAX_RECORDS)
        return FAIL(error, STATUS_INVALID, NULL, "The model is too large for iges; step holds it.");
    return failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}
