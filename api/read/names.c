#include "read/names.h"

#include "read/length_unit.h"

#include <string.h>

#define DEGREES "deg degree degrees grad \xc2\xb0 \xb0"

static const char OTHER_UNITS[] = DEGREES
    " rad radian radians mrad urad \xc2\xb5rad \xb5rad microrad arcsec px pixel s ms sec min "
    "hz khz c k v mv a ma n kn pa kpa mpa bar g kg db %";
static const char FILLERS[] = "pos position coord coords coordinate coordinates koordinate axis "
                              "achse value values val wert point points pt p data range location";
static const char MEASURED[] = "actual actuals act actl measured meas msr ist istwert gemessen";
static const char NOMINAL[] =
    "nominal nominals nom noml theo theoretical target targ soll sollwert "
    "design cad ref reference";
static const char DEVIATIONS[] = "dev deviation deviations delta diff error err tol tolerance "
                                 "abw abweichung residual outtol";
static const char OTHER_QUANTITIES[] = "n d normal normals norm delta dev deviation diff err error "
                                       "sigma std sd tol tolerance vel velocity dir direction "
                                       "offset resolution scale rot rotation orientation";
static const char SERIALS[] = "id no nr num number n idx index name label";

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return (c >= 'a' && c <= 'z') || (c & 0x80);
}

Bytes name_take_word(Bytes *rest) {
    while (rest->size && !is_upper(rest->bytes[0]) && !is_lower(rest->bytes[0]))
        *rest = bytes_after(*rest, 1);
    const char *at = rest->bytes;
    size_t size = min_size(rest->size, 1);
    for (; size < rest->size && (is_upper(at[size]) || is_lower(at[size])); size++) {
        const bool before_lower = size + 1 < rest->size && is_lower(at[size + 1]);
        const bool starts_ideograph =
            (unsigned char)at[size] >= 0xe3 && is_letter(at[size - 1]) && size == 1;
        if (starts_ideograph || (is_upper(at[size]) && (is_lower(at[size - 1]) || before_lower)))
            break;
    }
    *rest = bytes_after(*rest, size);
    return (Bytes){at, size};
}

/* The size of the opening or closing bracket at that place, which may be full-width; or zero. */
static size_t bracket_at(Bytes name, size_t place, bool is_closing) {
    const Bytes rest = bytes_after(name, place);
    if (bytes_contain(bytes_of(is_closing ? ")]" : "(["), rest.bytes[0]))
        return 1;
    const bool is_wide = bytes_start_with(rest, is_closing ? "\xef\xbc\x89" : "\xef\xbc\x88") ||
                         bytes_start_with(rest, is_closing ? "\xef\xbc\xbd" : "\xef\xbc\xbb");
    return is_wide ? 3 : 0;
}

Bytes name_without_unit(Bytes name) {
    size_t size = 0;
    while (size < name.size && !bracket_at(name, size, false))
        size++;
    return bytes_trim((Bytes){name.bytes, size});
}

static bool is_unit_word(Bytes word) {
    return length_unit_find(word) || bytes_among(word, OTHER_UNITS);
}

static Role word_role(Bytes word) {
    return bytes_among(word, MEASURED)     ? ROLE_MEASURED
           : bytes_among(word, NOMINAL)    ? ROLE_NOMINAL
           : bytes_among(word, DEVIATIONS) ? ROLE_DEVIATION
                                           : ROLE_UNSTATED;
}

static bool is_filler(Bytes word) {
    return bytes_among(word, FILLERS) || word_role(word) == ROLE_MEASURED ||
           word_role(word) == ROLE_NOMINAL;
}

static int letter_axis(char c) {
    return (c | 0x20) >= 'x' && (c | 0x20) <= 'z' ? (c | 0x20) - 'x' : -1;
}

/* "x", and "xpos" or "posx"; -1 for other words. */
static int word_axis(Bytes word) {
    if (bytes_among(word, "easting east rechtswert"))
        return 0;
    if (bytes_among(word, "northing north hochwert"))
        return 1;
    const Bytes tail = bytes_after(word, 1), head = {word.bytes, word.size - 1};
    if (letter_axis(word.bytes[0]) >= 0 &&
        (word.size == 1 || is_filler(tail) ||
         (tail.size > 1 && length_unit_find(tail) && !bytes_is(tail, "in"))))
        return letter_axis(word.bytes[0]);
    return is_filler(head) ? letter_axis(word.bytes[word.size - 1]) : -1;
}

Role name_role(Bytes name) {
    Role role = ROLE_UNSTATED;
    for (Bytes word; (word = name_take_word(&name)).size;) {
        Role own = word_role(word);
        if (!own && word_axis(word) >= 0) /* "xnom", "actx" */
            own = word_role(letter_axis(word.bytes[0]) >= 0 ? bytes_after(word, 1)
                                                            : (Bytes){word.bytes, word.size - 1});
        role = own > role ? own : role;
    }
    return role;
}

/* The x of "slope x 1E6" and "x10^-3". */
static bool means_times(Bytes word, Bytes rest) {
    rest = bytes_trim(rest);
    return bytes_is(word, "x") && (bytes_start_with(rest, "10") || bytes_start_with(rest, "1e"));
}

static int rank_words(Bytes rest, int *axis) {
    int rank = 3;
    *axis = -1;
    for (Bytes word; (word = name_take_word(&rest)).size;) {
        const int named = means_times(word, rest) ? -1 : word_axis(word);
        if ((named >= 0 && *axis >= 0 && named != *axis) || bytes_among(word, OTHER_QUANTITIES))
            return 0;
        if (named >= 0)
            *axis = named;
        if (named >= 0 ? word.size > 1 : is_filler(word))
            rank = rank > 2 ? 2 : rank;
        else if (named < 0 && !is_unit_word(word))
            rank = 1;
    }
    return *axis >= 0 ? rank : 0;
}

int name_axis_rank(Bytes name, int *axis) {
    enum { MAX_NAME_SIZE = 80 };
    if (name.size == 0 || name.size > MAX_NAME_SIZE)
        return 0;
    if (bytes_among(name, "points:0 points:1 points:2 points_0 points_1 points_2")) { /* ParaView */
        *axis = name.bytes[name.size - 1] - '0';
        return 3;
    }
    const Bytes bare = name_without_unit(name);
    int rank = rank_words(bare, axis);
    /* "Position (X)" names an axis; "f(x)" does not. */
    if (rank == 0 && bare.size > 1 && rank_words(name, axis) > 1)
        rank = 2;
    const Role role = rank ? name_role(name) : ROLE_UNSTATED;
    return role == ROLE_DEVIATION ? 0 : role == ROLE_NOMINAL ? 1 : role == ROLE_MEASURED ? 4 : rank;
}

/* The content of the last pair of brackets that holds a unit, or else of the last pair. */
static Bytes bracketed_unit(Bytes name) {
    Bytes found = {name.bytes, 0};
    for (size_t open = 0; open < name.size; open++) {
        const size_t start = open + bracket_at(name, open, false);
        if (start == open)
            continue;
        size_t close = start;
        while (close < name.size && !bracket_at(name, close, true))
            close++;
        Bytes inner = bytes_trim(bytes_between(name.bytes + start, name.bytes + close));
        if (inner.size > 3 && bytes_start_with(inner, "in "))
            inner = bytes_trim(bytes_after(inner, 3));
        if (!is_unit_word(found))
            found = inner;
        open = close;
    }
    return found;
}

/* Takes the last word of "Raw Micrometer", "x_m" or "z/um". */
static Bytes take_last_word(Bytes *name) {
    static const Bytes GAPS = {" _/,:-", 6};
    size_t first = name->size;
    while (first > 0 && !bytes_contain(GAPS, name->bytes[first - 1]))
        first--;
    const Bytes word = bytes_after(*name, first);
    while (first > 0 && bytes_contain(GAPS, name->bytes[first - 1]))
        first--;
    name->size = first;
    return word;
}

Bytes name_unit(Bytes name, bool is_bare) {
    const Bytes inner = bracketed_unit(name);
    if (inner.size && (is_bare || !name_role(inner)))
        return inner;
    Bytes before = name_without_unit(name);
    if (is_bare)
        return before;
    const Bytes last = take_last_word(&before), rest = before, previous = take_last_word(&before);
    if (previous.size == 0) /* "Xmm", or a unit alone */
        return last.size > 2 && letter_axis(last.bytes[0]) >= 0 ? bytes_after(last, 1)
               : last.size > 2 || bytes_is(last, "mm")          ? last
                                                                : previous;
    /* "N/mm", "mm per m" and "1/m" are no lengths; "M" more likely stands for "measured". */
    const bool is_compound =
        before.size && (bytes_among(previous, "per") ||
                        (bytes_contain(bytes_between(bytes_end(rest), last.bytes), '/') &&
                         (is_unit_word(previous) || bytes_is(previous, "1"))));
    if (is_compound)
        return bytes_between(previous.bytes, bytes_end(last));
    return bytes_equal(last, bytes_of("M")) || (last.size == 1 && !bytes_among(last, "m s"))
               ? bytes_of("")
               : last;
}

bool name_is_other_unit(Bytes unit) {
    return bytes_among(unit, OTHER_UNITS) || bytes_contain(unit, '/') || bytes_contain(unit, '^');
}

bool name_is_scaled_length(Bytes unit) {
    bool has_digit = false;
    Bytes rest = unit, last = {0};
    for (Bytes word; (word = name_take_word(&rest)).size;)
        last = length_unit_find(word) ? word : last;
    for (size_t i = 0; i + 1 < unit.size; i++)
        has_digit |= is_digit(unit.bytes[i]);
    return has_digit && last.size && !bytes_contain(unit, '/');
}

bool name_is_unit(Bytes name) {
    return name_without_unit(name).size == 0 || is_unit_word(name) || bytes_is(name, "-");
}

static bool has_word(Bytes name, const char *list) {
    for (Bytes word; (word = name_take_word(&name)).size;)
        if (bytes_among(word, list))
            return true;
    return false;
}

bool name_is_angle(Bytes name) {
    return has_word(name,
                    DEGREES " angle ang angular theta phi azimuth winkel \xce\xb8 \xcf\x86") ||
           bytes_among(bracketed_unit(name), "rad radian radians");
}

bool name_is_radius(Bytes name) {
    return !name_is_angle(name) && has_word(name_without_unit(name), "r rho radius radii radial");
}

bool name_is_position(Bytes name) {
    return bytes_among(name_take_word(&name), "position pos distance length travel lateral");
}

bool name_is_height(Bytes name) {
    return bytes_among(name_take_word(&name), "height elevation elev altitude alt h");
}

bool name_is_time(Bytes name) {
    return bytes_among(name_take_word(&name), "t time timestamp date zeit datum");
}

/* True if the name is one word of `list` or none, and any number of words like "id". */
static bool is_serial_of(Bytes name, const char *list, bool *is_listed) {
    *is_listed = false;
    for (Bytes word; (word = name_take_word(&name)).size;) {
        if (!*is_listed && bytes_among(word, list))
            *is_listed = true;
        else if (!bytes_among(word, SERIALS))
            return false;
    }
    return true;
}

bool name_is_index(Bytes name) {
    bool is_listed;
    Bytes words = name;
    if (name_take_word(&words).size == 0)
        return name.size == 0 || bytes_is(name, "#");
    return is_serial_of(name, "point pt pnt punkt row sample unnamed pointid", &is_listed);
}

bool name_is_curve(Bytes name) {
    bool is_listed;
    return is_serial_of(name,
                        "curve curveid segment seg piece contour polyline section profile path "
                        "line spline edge entity element feature group part stroke loop slice "
                        "track kurve",
                        &is_listed) &&
           is_listed;
}
