#include "read/iges/global.h"

#include "read/cell.h"

enum { SCALE_PARAMETER = 13, UNIT_FLAG_PARAMETER = 14, UNIT_NAME_PARAMETER = 15 };

/* A string such as 2HMM may hold the separator, and comes back without its count. */
static Bytes take_parameter(Bytes *rest, char separator) {
    *rest = bytes_trim(*rest);
    size_t digits = 0, length = 0;
    while (digits < rest->size && is_digit(rest->bytes[digits]))
        digits++;
    const bool is_string = digits < rest->size && rest->bytes[digits] == 'H' &&
                           bytes_to_count((Bytes){rest->bytes, digits}, &length);
    const size_t start = is_string ? digits + 1 : 0;
    size_t end = min_size(start + length, rest->size);
    while (end < rest->size && rest->bytes[end] != separator)
        end++;
    const Bytes value = {rest->bytes + start, is_string ? min_size(length, end - start) : end};
    *rest = bytes_after(*rest, min_size(end + 1, rest->size));
    return bytes_trim(value);
}

double iges_read_units(const IgesFile *file) {
    static const char *const UNITS[] = {"",  "inch", "mm",  "",   "ft", "mile",
                                        "m", "km",   "mil", "um", "cm", "uin"};
    Bytes rest = {file->global, file->global_size}, values[UNIT_NAME_PARAMETER + 1];
    for (size_t i = 1; i <= UNIT_NAME_PARAMETER; i++)
        values[i] = take_parameter(&rest, file->separator);
    size_t flag;
    const bool is_flagged = bytes_to_count(values[UNIT_FLAG_PARAMETER], &flag) &&
                            flag < sizeof UNITS / sizeof *UNITS && UNITS[flag][0];
    const LengthUnit *unit =
        length_unit_find(is_flagged ? bytes_of(UNITS[flag]) : values[UNIT_NAME_PARAMETER]);
    /* The scale is the ratio of model space to the real world. */
    const double stated = cell_read(values[SCALE_PARAMETER], '.').value,
                 scale = stated > 0 ? stated : 1;
    const LengthUnit *scaled = unit ? length_unit_of_metres(1e-9 * unit->nanometres / scale) : NULL;
    const bool is_own_unit = scaled && scaled->nearest == UNITS_NM;
    reader_set_unit(file->reader, is_own_unit ? scaled : unit);
    if (is_own_unit || scale == 1)
        return 1;
    warnings_add(&file->reader->report->warnings, "units_converted",
                 "The file is drawn to a scale of %g, and was brought to true size.", scale);
    return 1 / scale;
}
