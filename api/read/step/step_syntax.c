/* Turns the text of ISO 10303-21 into values. */
#include "read/step/step_file.h"

#include "base/vec3.h"
#include "geometry/brep/growth.h"
#include "text/number_parse.h"

enum { MOST_DEPTH = 16, POLL_ENTITIES = 4096, BASE_WORK = 20000000, WORK_A_VALUE = 4 };

typedef struct {
    StepFile *file;
    const char *at, *end;
} Parser;

static void refuse(Parser *parser, const char *reason) {
    StepFile *file = parser->file;
    if (!step_ok(file))
        return;
    size_t line = 1;
    for (const char *at = file->bytes; at < parser->at; at++)
        line += *at == '\n';
    file->status = FAIL(file->error, STATUS_UNREADABLE, NULL, "Line %zu of the STEP file: %s.",
                        line, parser->at < parser->end ? reason : "it ends too early");
    file->error->line = line;
}

/* The next byte outside white space and comments; NUL at the end or after a failure. */
static char peek(Parser *parser) {
    while (parser->at < parser->end && step_ok(parser->file)) {
        if ((unsigned char)*parser->at <= ' ') {
            parser->at++;
            continue;
        }
        if (*parser->at != '/' || parser->end - parser->at < 2 || parser->at[1] != '*')
            return *parser->at;
        const char *at = parser->at + 2;
        while (parser->end - at >= 2 && (at[0] != '*' || at[1] != '/'))
            at++;
        parser->at = parser->end - at >= 2 ? at + 2 : parser->end;
    }
    return '\0';
}

static bool take(Parser *parser, char byte) {
    const bool found = peek(parser) == byte;
    parser->at += found;
    return found;
}

static bool is_letter(char byte) {
    return ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '_' || byte == '!';
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static StepValue text_from(const Parser *parser, StepKind kind, const char *start) {
    return (StepValue){.kind = (uint8_t)kind,
                       .length = (uint8_t)min_size((size_t)(parser->at - start), UINT8_MAX),
                       .start = (uint32_t)(start - parser->file->bytes)};
}

static StepValue read_name(Parser *parser) {
    const char *start = parser->at;
    while (parser->at < parser->end &&
           (is_letter(*parser->at) || is_digit(*parser->at) || *parser->at == '-'))
        parser->at++;
    return text_from(parser, STEP_RECORD, start);
}

/* Between two marks. Only a string doubles the mark to hold it. */
static StepValue read_text(Parser *parser, char mark) {
    const char *start = ++parser->at;
    for (; parser->at < parser->end; parser->at++) {
        if (*parser->at != mark)
            continue;
        if (mark != '\'' || parser->at + 1 == parser->end || parser->at[1] != mark)
            break;
        parser->at++;
    }
    const StepValue value = text_from(parser, STEP_TEXT, start);
    if (!take(parser, mark))
        refuse(parser, "a text has no end");
    return value;
}

static StepValue read_number(Parser *parser, StepKind kind) {
    StepValue value = {.kind = (uint8_t)kind};
    const char *after = number_parse(parser->at, parser->end, &value.number);
    if (after)
        parser->at = after;
    else
        refuse(parser, "expected a value");
    return value;
}

static bool add_value(Parser *parser, StepValue value) {
    StepFile *file = parser->file;
    if (step_ok(file) && file->value_count == STEP_MAX_VALUES)
        file->status = FAIL(file->error, STATUS_TOO_LARGE, NULL,
                            "The STEP file has more than %d values.", STEP_MAX_VALUES);
    if (step_ok(file) && !RESERVE(file->values, file->value_room, file->value_count + 1))
        step_fail_memory(file);
    value.span = 1;
    if (step_ok(file))
        file->values[file->value_count++] = value;
    return step_ok(file);
}

static void read_value(Parser *parser, int depth);

/* The parts of a complex entity have no commas between them. */
static void read_items(Parser *parser, StepValue head, int depth) {
    StepFile *file = parser->file;
    const size_t index = file->value_count;
    if (depth > MOST_DEPTH || !take(parser, '('))
        refuse(parser, depth > MOST_DEPTH ? "lists are nested too deeply" : "expected '('");
    if (!add_value(parser, head))
        return;
    while (step_ok(file) && !take(parser, ')')) {
        const bool needs_comma = file->values[index].count++ > 0;
        if (needs_comma && !take(parser, ',') && (depth > 0 || head.kind != STEP_LIST))
            refuse(parser, "expected ',' or ')'");
        read_value(parser, depth + 1);
    }
    file->values[index].span = (uint32_t)(file->value_count - index);
}

static void read_value(Parser *parser, int depth) {
    const char first = peek(parser);
    const bool is_fraction = parser->end - parser->at > 1 && is_digit(parser->at[1]);
    if (first == '(')
        read_items(parser, (StepValue){.kind = STEP_LIST}, depth);
    else if (is_letter(first))
        read_items(parser, read_name(parser), depth);
    else if (first == '\'' || first == '"' || (first == '.' && !is_fraction))
        add_value(parser, read_text(parser, first));
    else if (take(parser, '$') || take(parser, '*'))
        add_value(parser, (StepValue){.kind = STEP_NOTHING});
    else
        add_value(parser, read_number(parser, take(parser, '#') ? STEP_REFERENCE : STEP_NUMBER));
}

static void read_entity(Parser *parser) {
    StepFile *file = parser->file;
    const StepEntity entity = {read_number(parser, STEP_REFERENCE).number,
                               (uint32_t)file->value_count};
    if (!take(parser, '='))
        refuse(parser, "expected '='");
    read_value(parser, 0);
    if (step_ok(file) && !RESERVE(file->entities, file->entity_room, file->entity_count + 1))
        step_fail_memory(file);
    if (step_ok(file))
        file->entities[file->entity_count++] = entity;
    if (file->entity_count % POLL_ENTITIES == 0)
        step_spend(file, 0);
}

/* Steps over a statement of the header, or over the name of a section. True for the last. */
static bool skip_statement(Parser *parser) {
    const StepValue name = read_name(parser);
    for (char next = peek(parser); next && next != ';'; next = peek(parser))
        if (next == '\'')
            read_text(parser, next);
        else
            parser->at++;
    return step_is(parser->file, &name, "END-ISO-10303-21");
}

static int by_id(const void *a, const void *b) {
    const double x = ((const StepEntity *)a)->id, y = ((const StepEntity *)b)->id;
    return (x > y) - (x < y);
}

void step_file_parse(StepFile *file, const char *bytes, size_t size, const Observer *observer,
                     Error *error) {
    *file =
        (StepFile){.bytes = bytes, .observer = observer, .most_work = BASE_WORK, .error = error};
    if (size > STEP_MAX_BYTES)
        file->status = FAIL(error, STATUS_TOO_LARGE, NULL, "The STEP file is larger than 1 GiB.");
    Parser parser = {file, bytes, bytes + size};
    for (bool ended = false; step_ok(file) && !ended;) {
        if (take(&parser, '#'))
            read_entity(&parser);
        else
            ended = skip_statement(&parser);
        if (!ended && !take(&parser, ';'))
            refuse(&parser, "expected ';'");
    }
    if (step_ok(file) && file->entity_count > 0)
        qsort(file->entities, file->entity_count, sizeof *file->entities, by_id);
    for (size_t i = 1; i < file->entity_count && step_ok(file); i++)
        if (file->entities[i].id == file->entities[i - 1].id)
            step_fail(file, step_entity(file, i), "has the number of another");
    file->most_work += WORK_A_VALUE * file->value_count;
}
