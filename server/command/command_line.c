#include "command/command_line.h"

#include "job/client_forms.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A key of `metadata` is the user's own text, and keeps its dashes. */
static const char *keep_name(const char *word, Buffer *names) {
    char *name = names->bytes + names->size;
    buffer_append(names, word, strcspn(word, "="));
    buffer_append(names, "", 1);
    for (char *dash = name;
         strncmp(name, "metadata", strlen("metadata")) != 0 && (dash = strchr(dash, '-'));)
        *dash = '_';
    return name;
}

static bool is_listed(const char *list, const char *name) {
    char word[40];
    return snprintf(word, sizeof word, " %s ", name) < (int)sizeof word && strstr(list, word);
}

static bool is_truth(const char *word) {
    return word && (strcmp(word, "true") == 0 || strcmp(word, "false") == 0);
}

/* Gives the number of words that it has used, or 0 if the value is missing. */
static int read_option(const char *word, const char *next, const char *switches,
                       CommandLine *line) {
    Argument *option = &line->options[line->option_count++];
    option->name = strcmp(word, "-o") == 0 ? "output" : keep_name(word + 2, &line->names);
    const char *equals = strchr(word, '=');
    const bool stands_alone = is_listed(switches, option->name) ||
                              (client_forms_is_flag(option->name) && !is_truth(next));
    option->value = equals ? equals + 1 : stands_alone ? "true" : next;
    if (equals || stands_alone)
        return 1;
    return next && strncmp(next, "--", 2) != 0 ? 2 : 0;
}

Status command_line_read(int count, char *const *words, const char *switches, CommandLine *line,
                         Error *error) {
    *line = (CommandLine){.options = calloc((size_t)count + 1, sizeof *line->options),
                          .operands = calloc((size_t)count + 1, sizeof *line->operands)};
    size_t room = 0;
    for (int i = 0; i < count; i++)
        room += strlen(words[i]) + 1;
    if (!line->options || !line->operands || !buffer_reserve(&line->names, room))
        return FAIL_NO_MEMORY(error);
    bool options_ended = false;
    for (int i = 0, used; i < count; i += used) {
        const char *word = words[i];
        used = 1;
        if (options_ended || word[0] != '-')
            line->operands[line->operand_count++] = word;
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            line->help = true;
        else if (word[1] != '-' && strcmp(word, "-o") != 0)
            return FAIL(error, STATUS_INVALID, NULL, "There is no flag '%.60s'; --help lists them.",
                        word);
        else if (!(used = read_option(word, i + 1 < count ? words[i + 1] : NULL, switches, line)))
            return FAIL(error, STATUS_INVALID, NULL, "%.60s needs a value.", word);
    }
    return client_forms_rewrite(line->options, &line->option_count, &line->joined)
               ? STATUS_OK
               : FAIL_NO_MEMORY(error);
}

void command_line_free(CommandLine *line) {
    free(line->options);
    free(line->operands);
    buffer_free(&line->names);
    buffer_free(&line->joined);
}

static size_t index_of(const CommandLine *line, const char *name) {
    size_t index = 0;
    while (index < line->option_count && strcmp(line->options[index].name, name) != 0)
        index++;
    return index;
}

const char *command_line_find(const CommandLine *line, const char *name) {
    const size_t index = index_of(line, name);
    return index < line->option_count ? line->options[index].value : NULL;
}

const char *command_line_take(CommandLine *line, const char *name) {
    const size_t index = index_of(line, name);
    if (index == line->option_count)
        return NULL;
    const char *value = line->options[index].value;
    memmove(line->options + index, line->options + index + 1,
            (--line->option_count - index) * sizeof *line->options);
    return value;
}

void command_say(FILE *out, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    fprintf(out, "%s\n", text);
    fflush(out);
}

ExitCode command_complain(const char *subject, const Error *error) {
    command_say(stderr, "batten: %s%s%s", subject ? subject : "", subject ? ": " : "",
                error->message);
    return EXIT_TROUBLE;
}
