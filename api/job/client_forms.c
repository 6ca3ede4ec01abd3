#include "job/client_forms.h"

#include "options/option_table.h"
#include "options/option_types.h"

#include <string.h>

static bool takes_list(const char *name) {
    const Option *option = option_find(name);
    if (!option)
        return !strcmp(name, "weights") || !strcmp(name, "count") || !strcmp(name, "at");
    const OptionType *type = option->type;
    return type->form == TEXT_AS_LIST && type != &OPTION_NUMBER && type != &OPTION_WHOLE &&
           type != &OPTION_SEED && type != &OPTION_NO_DATA;
}

/* One value stands for every axis, or is a word that stands for a list. */
static bool may_stand_alone(const Argument *argument) {
    const Option *option = option_find(argument->name);
    const OptionType *type = option ? option->type : NULL;
    return type == &OPTION_SIZES || type == &OPTION_DEGREES || type == &OPTION_SPACING ||
           type == &OPTION_CORNERS || (type == &OPTION_KNOTS && argument->value[0] >= 'a');
}

/* A whole list, or a value that may stand alone, can also be given twice with the same meaning. */
static bool are_items_of_a_list(const Argument *first, const Argument *end) {
    size_t count = 0;
    bool differ = false, have_commas = false;
    for (const Argument *other = first; other < end; other++)
        if (strcmp(other->name, first->name) == 0) {
            count++;
            differ |= strcmp(other->value, first->value) != 0;
            have_commas |= strchr(other->value, ',') != NULL;
        }
    const bool holds_rows = !strcmp(first->name, "through") || !strcmp(first->name, "at");
    return count > 1 && (have_commas ? holds_rows : differ || !may_stand_alone(first));
}

/* Gives the number of arguments that are left from `first` on. */
static size_t join_into_first(Argument *first, size_t count, Buffer *storage) {
    const char *joined = storage->bytes + storage->size;
    buffer_text(storage, first->value);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (strcmp(first[i].name, first->name) != 0) {
            first[kept++] = first[i];
            continue;
        }
        buffer_text(storage, ",");
        buffer_text(storage, first[i].value);
    }
    buffer_append(storage, "", 1);
    first->value = joined;
    return kept;
}

static bool has_brackets(const char *name) {
    const size_t stem = strcspn(name, ".[");
    return stem > 0 && name[stem] == '[' && name[strlen(name) - 1] == ']';
}

static void write_dotted(Argument *argument, Buffer *storage) {
    const char *name = argument->name, *member = strchr(name, '[') + 1;
    argument->name = storage->bytes + storage->size;
    buffer_append(storage, name, (size_t)(member - 1 - name));
    buffer_text(storage, ".");
    buffer_append(storage, member, strlen(member) - 1);
    buffer_append(storage, "", 1);
}

bool client_forms_rewrite(Argument *arguments, size_t *count, Buffer *storage) {
    size_t room = 0;
    for (size_t i = 0; i < *count; i++)
        room += strlen(arguments[i].name) + strlen(arguments[i].value) + 2;
    for (size_t i = 0; i < *count; i++) {
        const bool is_member = has_brackets(arguments[i].name);
        if (!is_member && !(takes_list(arguments[i].name) &&
                            are_items_of_a_list(arguments + i, arguments + *count)))
            continue;
        if (!storage->bytes && !buffer_reserve(storage, room)) /* once, so that it never moves */
            return false;
        if (is_member)
            write_dotted(&arguments[i], storage);
        else
            *count = i + join_into_first(arguments + i, *count - i, storage);
    }
    return true;
}

bool client_forms_is_flag(const char *name) {
    const Option *option = option_find(name);
    return option && option->type->form == TEXT_AS_FLAG;
}
