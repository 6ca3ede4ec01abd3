#include "read/cell.h"

#include "text/number_parse.h"

#include <string.h>

enum { MAX_NUMBER_SIZE = 96 };

/* Minus sign, en dash, hyphen; the en dash of Windows code pages. */
static const char *const MINUSES[] = {"\xe2\x88\x92", "\xe2\x80\x93", "\xe2\x80\x90", "\x96", NULL};

/* No-break, narrow, thin and zero-width spaces, and a byte-order mark left by joining files. */
static const char *const SPACES[] = {
    "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x8b", "\xef\xbb\xbf", "\xa0", NULL};

static size_t prefix_size(Bytes text, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (bytes_start_with(text, *prefixes))
            return strlen(*prefixes);
    return 0;
}

/* The ASCII for the sign that `text` starts with, and that sign's size; or 0. */
static size_t take_typographic(Bytes text, char *ascii) {
    const unsigned char *at = (const unsigned char *)text.bytes;
    if (text.size >= 3 && at[0] == 0xef && at[1] == 0xbc && at[2] > 0x80 && at[2] < 0xc0) {
        *ascii = (char)(at[2] - 0x60); /* full-width digits and punctuation */
        return 3;
    }
    const size_t minus = prefix_size(text, MINUSES), space = prefix_size(text, SPACES);
    *ascii = (char)(minus ? '-' : space ? ' ' : '\'');
    return bytes_start_with(text, "\xe2\x80\x99") ? 3 : minus + space;
}

/* Copies `text` with ASCII in place of its typographic signs. False if it cannot be a number. */
static bool to_ascii(Bytes text, char *out, size_t *size) {
    for (*size = 0; text.size; ++*size) {
        char c = text.bytes[0];
        const size_t taken = c & 0x80 ? take_typographic(text, &c) : 1;
        if (taken == 0 || *size == MAX_NUMBER_SIZE)
            return false;
        out[*size] = c;
        text = bytes_after(text, taken);
    }
    return true;
}

static size_t count_digits(Bytes text) {
    size_t count = 0;
    while (count < text.size && is_digit(text.bytes[count]))
        count++;
    return count;
}

static void move_bytes(Bytes *from, size_t count, char **to) {
    memcpy(*to, from->bytes, count);
    *to += count;
    *from = bytes_after(*from, count);
}

static bool starts_group(Bytes text, char separator) {
    return text.size >= 4 && text.bytes[0] == separator && count_digits(bytes_after(text, 1)) == 3;
}

static bool may_group(Bytes digits, size_t whole) {
    return whole >= 1 && whole <= 3 && whole < digits.size && digits.bytes[0] != '0';
}

/* For a number without its sign that starts with `whole` digits. */
static unsigned doubt_mark(Bytes digits, size_t whole) {
    if (digits.size != whole + 4 || !may_group(digits, whole))
        return 0;
    const Bytes rest = bytes_after(digits, whole);
    return starts_group(rest, '.') || starts_group(rest, ',') ? MARK_DOUBTFUL : 0;
}

/* Moves the digits before the decimal mark, and returns their marks. */
static unsigned move_whole_part(Bytes *text, char decimal, char **out) {
    const size_t whole = count_digits(*text);
    const bool grouped =
        may_group(*text, whole) &&
        bytes_contain(bytes_of(decimal == '.' ? ", '" : ". '"), text->bytes[whole]);
    unsigned marks = doubt_mark(*text, whole);
    move_bytes(text, whole, out);
    if (!grouped)
        return marks;
    for (const char separator = text->bytes[0]; starts_group(*text, separator);) {
        *text = bytes_after(*text, 1);
        move_bytes(text, 3, out);
        marks |= MARK_GROUPS;
    }
    return marks;
}

/* Fortran writes D for E, and leaves the letter out before an exponent of three digits. */
static bool move_exponent(Bytes *text, bool has_fraction, char **out) {
    if (text->size == 0)
        return false;
    const char c = text->bytes[0];
    if ((c | 0x20) == 'e' || (c | 0x20) == 'd')
        *text = bytes_after(*text, 1);
    else if (!has_fraction || text->size != 4 || (c != '-' && c != '+') || text->bytes[1] != '1')
        return false;
    *(*out)++ = 'e';
    move_bytes(text, text->size, out);
    return true;
}

static bool read_spelled_number(Bytes text, char decimal, Cell *cell) {
    char plain[MAX_NUMBER_SIZE + 2], *out = plain;
    if (text.size && (text.bytes[0] == '-' || text.bytes[0] == '+')) {
        move_bytes(&text, 1, &out);
        text = bytes_trim(text); /* some gauges print the sign in a column of its own */
    }
    unsigned marks = move_whole_part(&text, decimal, &out);
    if (text.size && text.bytes[0] == decimal) {
        text = bytes_after(text, 1);
        if (decimal == ',' && count_digits(text) == 0)
            return false;
        *out++ = '.';
        move_bytes(&text, count_digits(text), &out);
        marks |= MARK_DECIMAL;
    }
    if (move_exponent(&text, marks & MARK_DECIMAL, &out))
        marks |= MARK_DECIMAL;
    double value;
    if (text.size || number_parse(plain, out, &value) != out || !isfinite(value))
        return false;
    *cell = (Cell){cell->text, value, CELL_NUMBER, marks};
    return true;
}

static bool is_missing_word(Bytes text) {
    if (bytes_among(text, "- -- --- ---- ? *"))
        return true;
    if (text.bytes[0] == '-' || text.bytes[0] == '+')
        text = bytes_after(text, 1);
    return bytes_among(text, "nan na null none nil n/a #n/a <na> #nv \\n inf infinity nan(ind) "
                             "nan(snan) nodata missing") ||
           bytes_among(text, "#div/0! #value! #num! #ref! #name? #null! #wert! #zahl! #bezug!") ||
           bytes_start_with(text, "1.#");
}

static bool read_plain_number(Bytes text, char decimal, Cell *cell) {
    double value;
    if (number_parse(text.bytes, bytes_end(text), &value) != bytes_end(text) || !isfinite(value))
        return false;
    const size_t sign = !is_digit(text.bytes[0]) && text.bytes[0] != '.';
    const Bytes digits = bytes_after(text, sign);
    const size_t whole = count_digits(digits);
    if (whole < digits.size && decimal != '.')
        return false;
    const unsigned marks = whole < digits.size ? MARK_DECIMAL | doubt_mark(digits, whole) : 0;
    *cell = (Cell){text, value, CELL_NUMBER, marks};
    return true;
}

Cell cell_read(Bytes text, char decimal) {
    Cell cell = {.text = text, .value = NAN, .type = CELL_EMPTY};
    if (text.size == 0 || read_plain_number(text, decimal, &cell))
        return cell;
    cell.type = CELL_TEXT;
    if (is_letter(text.bytes[0]) && !bytes_contain(bytes_of("imn"), (char)(text.bytes[0] | 0x20)))
        return cell; /* no word for a missing reading starts so */
    char ascii[MAX_NUMBER_SIZE];
    size_t size;
    if (!to_ascii(text, ascii, &size))
        return cell;
    Bytes spelled = bytes_trim((Bytes){ascii, size});
    if (spelled.size > 1 && spelled.bytes[0] == '\'') /* a spreadsheet's "keep as text" */
        spelled = bytes_after(spelled, 1);
    if (spelled.size == 0)
        cell.type = CELL_EMPTY;
    else if (!read_spelled_number(spelled, decimal, &cell) && is_missing_word(spelled))
        cell.type = CELL_MISSING;
    return cell;
}

bool cell_is_date_or_time(const Cell *cell) {
    const Bytes text = cell->text;
    size_t dashes = 0, points = 0;
    for (size_t i = 1; i < text.size; i++) {
        dashes += text.bytes[i] == '-' && is_digit(text.bytes[i - 1]);
        points += text.bytes[i] == '.';
    }
    const bool dotted_date = points == 2 && text.size == 10 && text.bytes[5] == '.';
    return dashes == 2 || dotted_date || bytes_contain(text, ':') || bytes_contain(text, '/');
}

bool cell_is_mistyped(const Cell *cell) {
    if (cell->type != CELL_TEXT || cell_is_date_or_time(cell) || bytes_contain(cell->text, '=') ||
        bytes_contain(cell->text, '%'))
        return false;
    const Bytes text = bytes_after(cell->text, prefix_size(cell->text, MINUSES));
    size_t digits = 0, signs = 0;
    for (size_t i = 0; i < text.size; i++) {
        const char c = text.bytes[i];
        digits += is_digit(c);
        signs += c == '.' || c == ',' || c == '-' || c == '+' || c == ' ' || c == 'O' || c == 'l';
    }
    const bool is_name = is_letter(cell->text.bytes[0]) && signs == 0; /* P12 */
    return digits > 0 && !is_name && 3 * (digits + signs) >= 2 * text.size;
}
