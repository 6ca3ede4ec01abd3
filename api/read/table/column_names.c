#include "read/table/column_names.h"

static const char UNITS[] =
    "m mm cm km um nm pm \xc2\xb5m \xce\xbcm \xb5m in inch inches ft mil px "
    "micron microns meter meters metre metres millimeter millimeters "
    "micrometer deg rad s ms c";
static const char FILLERS[] = "pos position coord coords coordinate coordinates koordinate axis "
                              "achse value values val wert point points pt p data actual act "
                              "measured meas ist range location";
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

/* Words are runs of letters, also divided as in "posX" and "XPos". */
static Bytes take_name_word(Bytes *rest) {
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

Bytes name_without_unit(Bytes name) {
    size_t size = 0;
    while (size < name.size && name.bytes[size] != '(' && name.bytes[size] != '[')
        size++;
    return bytes_trim((Bytes){name.bytes, size});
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
        (word.size == 1 || bytes_among(tail, FILLERS) || bytes_among(tail, "mm um")))
        return letter_axis(word.bytes[0]);
    return bytes_among(head, FILLERS) ? letter_axis(word.bytes[word.size - 1]) : -1;
}

static int rank_words(Bytes rest, int *axis) {
    int rank = 3;
    *axis = -1;
    for (Bytes word; (word = take_name_word(&rest)).size;) {
        const int named = word_axis(word);
        if ((named >= 0 && *axis >= 0 && named != *axis) || bytes_among(word, OTHER_QUANTITIES))
            return 0;
        if (named >= 0)
            *axis = named;
        if (named >= 0 ? word.size > 1 : bytes_among(word, FILLERS))
            rank = rank > 2 ? 2 : rank;
        else if (named < 0 && !bytes_among(word, UNITS))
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
    const int rank = rank_words(bare, axis);
    /* "Position (X)" names an axis; "f(x)" does not. */
    return rank == 0 && bare.size > 1 && rank_words(name, axis) > 1 ? 2 : rank;
}

const char *name_length_unit(Bytes name) {
    static const struct {
        const char *unit, *spellings;
    } LENGTHS[] = {
        {"m", "m meter meters metre metres"},
        {"cm", "cm"},
        {"mm", "mm millimeter millimeters"},
        {"um", "um \xc2\xb5m \xce\xbcm \xb5m micron microns micrometer"},
        {"nm", "nm"},
        {"inch", "in inch inches"},
        {"ft", "ft"},
    };
    take_name_word(&name);
    Bytes last = bytes_of("");
    for (Bytes word; (word = take_name_word(&name)).size;)
        last = word;
    for (size_t i = 0; i < sizeof LENGTHS / sizeof *LENGTHS; i++)
        if (bytes_among(last, LENGTHS[i].spellings))
            return LENGTHS[i].unit;
    return NULL;
}

bool name_is_unit(Bytes name) {
    return name_without_unit(name).size == 0 || bytes_among(name, UNITS) || bytes_is(name, "-");
}

bool name_is_height(Bytes name) {
    return bytes_among(take_name_word(&name), "height elevation elev altitude alt h");
}

bool name_is_time(Bytes name) {
    return bytes_among(take_name_word(&name), "t time timestamp date zeit datum");
}

/* True if the name is one word of `list` or none, and any number of words like "id". */
static bool is_serial_of(Bytes name, const char *list, bool *has_word) {
    *has_word = false;
    for (Bytes word; (word = take_name_word(&name)).size;) {
        if (!*has_word && bytes_among(word, list))
            *has_word = true;
        else if (!bytes_among(word, SERIALS))
            return false;
    }
    return true;
}

bool name_is_index(Bytes name) {
    bool has_word;
    Bytes words = name;
    if (take_name_word(&words).size == 0)
        return name.size == 0 || bytes_is(name, "#");
    return is_serial_of(name, "point pt pnt punkt row sample unnamed pointid", &has_word);
}

bool name_is_curve(Bytes name) {
    bool has_word;
    return is_serial_of(name,
                        "curve curveid segment seg piece contour polyline section profile path "
                        "line spline edge entity element feature group part stroke loop slice "
                        "track kurve",
                        &has_word) &&
           has_word;
}
