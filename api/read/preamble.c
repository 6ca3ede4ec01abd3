#include "read/preamble.h"

#include "read/cell.h"
#include "read/names.h"

enum { MAX_LINES = 2000, MAX_LINE_SIZE = 200, MAX_TERMS = 24 };
enum { X = 1, Y = 2, Z = 4 };

typedef enum {
    TERM_OTHER,
    TERM_FILLER,
    TERM_AXES,
    TERM_UNITS,      /* "units", "dimensions" */
    TERM_PITCH,      /* "pitch", "step" */
    TERM_RESOLUTION, /* a pitch only where it is lateral */
    TERM_SAMPLE,     /* "pixel", "sample" */
    TERM_SIZE,
    TERM_NUMBER,
    TERM_LENGTH,
    TERM_TYPES,
} TermType;

typedef struct {
    TermType type;
    Bytes text;
    unsigned axes;
    double value;
    const LengthUnit *unit;
} Term;

typedef struct {
    Term terms[MAX_TERMS];
    size_t count, counts[TERM_TYPES];
} Sentence;

static const struct {
    TermType type;
    unsigned axes;
    const char *words;
} VOCABULARY[] = {
    {TERM_AXES, X, "x"},
    {TERM_AXES, Y, "y"},
    {TERM_AXES, Z, "z height heights value values vertical"},
    {TERM_AXES, X | Y, "xy lateral horizontal"},
    {TERM_AXES, X | Y | Z, "xyz"},
    {TERM_UNITS, 0, "unit units einheit einheiten dimensions coordinates lengths"},
    {TERM_UNITS, X, "xunit xunits"},
    {TERM_UNITS, Y, "yunit yunits"},
    {TERM_UNITS, Z, "zunit zunits"},
    {TERM_PITCH, 0,
     "pitch spacing step stepsize interval increment pixelsize schrittweite punktabstand "
     "messpunktabstand"},
    {TERM_PITCH, X, "dx xpitch xstep xspacing"},
    {TERM_PITCH, Y, "dy ypitch ystep yspacing"},
    {TERM_RESOLUTION, 0, "resolution calibration res scale"},
    {TERM_SAMPLE, 0, "pixel pixels px pix sample point pt cell"},
    {TERM_SIZE, 0, "size"},
    {TERM_FILLER, 0,
     "all are is of the per axis data length linear lin coordinate distance measurement measuring "
     "measured output sampling grid scan angdec angrad angdms"},
};

static Term classify_word(Bytes word) {
    Term term = {.text = word, .unit = length_unit_find(word)};
    term.type = term.unit ? TERM_LENGTH : TERM_OTHER;
    for (size_t i = 0; i < sizeof VOCABULARY / sizeof *VOCABULARY; i++)
        if (bytes_among(word, VOCABULARY[i].words)) {
            term.type = VOCABULARY[i].type;
            term.axes = VOCABULARY[i].axes;
        }
    return term;
}

/* A comma between digits is a decimal mark unless commas also part the setting from its name. */
static Term take_number(Bytes *rest, bool commas_separate) {
    size_t size = 1;
    const char *at = rest->bytes;
    for (; size < rest->size; size++) {
        const bool before_digit = size + 1 < rest->size && is_digit(at[size + 1]);
        const bool is_sign = at[size] == '-' || at[size] == '+';
        const bool is_exponent = (at[size] | 0x20) == 'e' && size + 1 < rest->size &&
                                 (before_digit || at[size + 1] == '-' || at[size + 1] == '+');
        if (!is_digit(at[size]) && at[size] != '.' && !is_exponent &&
            !(at[size] == ',' && before_digit && !commas_separate) &&
            !(is_sign && (at[size - 1] | 0x20) == 'e'))
            break;
    }
    const Bytes text = {at, size};
    *rest = bytes_after(*rest, size);
    const Cell cell = cell_read(text, bytes_contain(text, ',') ? ',' : '.');
    return (Term){.type = cell.value > 0 ? TERM_NUMBER : TERM_OTHER, .value = cell.value};
}

/* "in mm" names no inch, "2 x 3" no axis, and "mm/m" no two units. */
static void resolve_homonyms(Sentence *sentence) {
    for (size_t i = 0; i + 1 < sentence->count; i++) {
        Term *term = &sentence->terms[i], *next = term + 1;
        if (term->type == TERM_LENGTH && next->type == TERM_LENGTH &&
            (bytes_is(term->text, "in") || next->text.bytes[-1] == '/'))
            term->type = bytes_is(term->text, "in") ? TERM_FILLER : TERM_OTHER;
        if (bytes_is(term->text, "x") && sentence->counts[TERM_NUMBER] && next->type == TERM_NUMBER)
            term->type = TERM_FILLER;
        sentence->counts[term->type]++;
    }
    if (sentence->count)
        sentence->counts[sentence->terms[sentence->count - 1].type]++;
}

static void read_sentence(Bytes line, Sentence *sentence) {
    *sentence = (Sentence){0};
    bool commas_separate = false;
    while (line.size && sentence->count < MAX_TERMS) {
        const char c = line.bytes[0];
        if (is_digit(c) || (c == '.' && line.size > 1 && is_digit(line.bytes[1]))) {
            sentence->terms[sentence->count++] = take_number(&line, commas_separate);
        } else if (is_letter(c) || (c & 0x80)) {
            sentence->terms[sentence->count++] = classify_word(name_take_word(&line));
        } else {
            commas_separate |= c == ',' && line.size > 1 && line.bytes[1] != '"';
            line = bytes_after(line, 1);
        }
    }
    resolve_homonyms(sentence);
}

/* "Units: mm", "Z unit = um", "Units: X mm, Z um", "All values in mm"; and "Units: mm, um". */
static void note_units(const Sentence *sentence, Preamble *preamble) {
    unsigned axes = 0;
    size_t seen = 0;
    for (const Term *term = sentence->terms; term < sentence->terms + sentence->count; term++) {
        axes |= bytes_is(term->text, "all") ? X | Y | Z : term->axes;
        if (term->type != TERM_LENGTH)
            continue;
        const bool is_last = ++seen == sentence->counts[TERM_LENGTH];
        const unsigned listed = is_last ? Z : seen == 1 ? X : Y;
        const bool is_general = !axes && sentence->counts[TERM_LENGTH] == 1;
        for (unsigned k = 0; k < 3; k++)
            if (is_general ? !preamble->units[k] : ((axes ? axes : listed) >> k & 1))
                preamble->units[k] = term->unit;
        axes = 0;
    }
}

/* The unit that follows a number, or else the only one of its line. */
static const LengthUnit *unit_of_number(const Sentence *sentence, const Term *number) {
    const LengthUnit *unit = NULL;
    for (const Term *term = sentence->terms; term < sentence->terms + sentence->count; term++)
        if (term->type == TERM_LENGTH) {
            unit = term->unit;
            if (term > number)
                break;
        }
    return unit;
}

/* "Pitch: 0.5 mm", "dx=0.1, dy=0.2", "Pixel size (um): 2.5 x 3". */
static void note_pitch(const Sentence *sentence, Preamble *preamble) {
    unsigned axes = 0, plain = X | Y;
    for (const Term *term = sentence->terms; term < sentence->terms + sentence->count; term++) {
        axes |= term->type == TERM_FILLER ? 0 : term->axes;
        if (term->type != TERM_NUMBER)
            continue;
        for (unsigned k = 0; k < 2; k++)
            if ((axes ? axes : plain) >> k & 1)
                preamble->pitch[k] = (StatedLength){term->value, unit_of_number(sentence, term)};
        plain = axes == Z ? 0 : Y;
        axes = 0;
    }
}

static bool speaks_of_pitch(const Sentence *sentence) {
    const size_t *counts = sentence->counts;
    bool is_lateral = counts[TERM_SAMPLE] > 0;
    for (size_t i = 0; i < sentence->count; i++)
        is_lateral |= (sentence->terms[i].axes & (X | Y)) != 0;
    return counts[TERM_NUMBER] &&
           (counts[TERM_PITCH] || (counts[TERM_RESOLUTION] && is_lateral) ||
            (counts[TERM_SAMPLE] && counts[TERM_SIZE] && counts[TERM_LENGTH]));
}

/* "Scale factor: 0.001", "Z scale = 0.01 um"; not the scale of x or y, which is a pitch. */
static bool states_factor(const Sentence *sentence) {
    bool names_factor = false, has_factor = false;
    for (const Term *term = sentence->terms; term < sentence->terms + sentence->count; term++) {
        const bool is_name =
            term->type != TERM_NUMBER &&
            bytes_among(term->text, "scale zscale scaling factor multiplier faktor");
        if (!is_name && (term->type == TERM_OTHER || (term->axes & (X | Y))))
            return false;
        names_factor |= is_name;
        has_factor |= term->type == TERM_NUMBER && term->value != 1;
    }
    return names_factor && has_factor;
}

static void note_sentence(const Sentence *sentence, size_t line, Preamble *preamble) {
    if (states_factor(sentence))
        preamble->factor_line = line;
    const Term *terms = sentence->terms;
    const size_t *counts = sentence->counts;
    const bool says_in = sentence->count > 2 && bytes_is(terms[sentence->count - 2].text, "in");
    preamble->names_values |= bytes_is(terms[0].text, "value") && terms[1].type == TERM_UNITS;
    if (sentence->count == 3 && bytes_among(terms[0].text, "width height") &&
        terms[1].type == TERM_NUMBER && terms[2].type == TERM_LENGTH)
        preamble->extent[bytes_is(terms[0].text, "height")] =
            (StatedLength){terms[1].value, terms[2].unit};
    else if (speaks_of_pitch(sentence) && (counts[TERM_OTHER] || counts[TERM_NUMBER] > 2))
        preamble->doubtful_line = line;
    else if (speaks_of_pitch(sentence))
        note_pitch(sentence, preamble);
    else if ((counts[TERM_UNITS] || says_in) && !counts[TERM_OTHER] && !counts[TERM_NUMBER] &&
             !counts[TERM_PITCH] && !counts[TERM_RESOLUTION])
        note_units(sentence, preamble);
}

void preamble_read(Bytes content, Preamble *preamble) {
    enum { ENOUGH_ROWS = 50 };
    Lines lines = {.rest = content};
    size_t rows = 0;
    for (Bytes line;
         lines.number < MAX_LINES && rows < ENOUGH_ROWS && lines_next_filled(&lines, &line);) {
        const bool is_row = is_digit(line.bytes[0]) || line.bytes[0] == '-';
        rows = is_row ? rows + 1 : 0;
        while (line.size && bytes_contain(bytes_of(",;\t"), line.bytes[line.size - 1]))
            line.size--;
        if (is_row || line.size > MAX_LINE_SIZE)
            continue;
        Sentence sentence;
        read_sentence(line, &sentence);
        note_sentence(&sentence, lines.number, preamble);
    }
}

double stated_length_in(StatedLength length, const LengthUnit **unit) {
    if (!*unit)
        *unit = length.unit;
    if (!length.unit || length.unit == *unit)
        return length.value;
    return length.value * length.unit->nanometres / (*unit)->nanometres;
}
