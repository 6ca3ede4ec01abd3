#include "read/length_unit.h"

#include <string.h>

/* The micro sign and mu in UTF-8, the sign in Windows-1252, and UTF-8 that was encoded twice. */
#define MICRO(rest) "\xc2\xb5" rest " \xce\xbc" rest " \xb5" rest " \xc3\x82\xc2\xb5" rest

static const struct {
    LengthUnit unit;
    const char *spellings;
} LENGTHS[] = {
    {{"mm", 1e6, UNITS_MM}, "mm millimeter millimeters millimetre millimetres"},
    {{"m", 1e9, UNITS_M}, "m meter meters metre metres"},
    {{"um", 1e3, UNITS_UM},
     "um micron microns micrometer micrometers micrometre micrometres mikrometer " MICRO("m")},
    {{"inch", 25.4e6, UNITS_INCH}, "in inch inches zoll \" \xe2\x80\xb3"},
    {{"nm", 1, UNITS_NM}, "nm nanometer nanometers nanometre nanometres"},
    {{"cm", 1e7, UNITS_CM}, "cm centimeter centimeters centimetre centimetres"},
    {{"dm", 1e8, UNITS_M}, "dm decimeter decimetre"},
    {{"km", 1e12, UNITS_M}, "km kilometer kilometers kilometre kilometres"},
    {{"pm", 1e-3, UNITS_NM}, "pm picometer picometre"},
    {{"angstrom", 0.1, UNITS_NM}, "angstrom angstroms \xc3\x85 \xe2\x84\xab \xc5"},
    {{"ft", 304.8e6, UNITS_M}, "ft foot feet"},
    {{"US survey ft", 1.2e12 / 3937, UNITS_M}, "ftus usft"},
    {{"yd", 914.4e6, UNITS_M}, "yd yard yards"},
    {{"mile", 1609.344e9, UNITS_M}, "mile miles"},
    {{"mil", 25.4e3, UNITS_INCH}, "mil mils thou"},
    {{"microinch", 25.4, UNITS_INCH}, "uin uinch microinch microinches " MICRO("in")},
};
enum { LENGTH_COUNT = sizeof LENGTHS / sizeof *LENGTHS };

const LengthUnit *length_unit_find(Bytes word) {
    /* A torque and concentrations, which differ from lengths only in case. */
    static const char *const OTHERS[] = {"Nm", "mM", "uM", "nM", "pM"};
    for (size_t i = 0; i < sizeof OTHERS / sizeof *OTHERS; i++)
        if (bytes_equal(word, bytes_of(OTHERS[i])))
            return NULL;
    for (size_t i = 0; i < LENGTH_COUNT; i++)
        if (bytes_among(word, LENGTHS[i].spellings))
            return &LENGTHS[i].unit;
    return NULL;
}

const LengthUnit *length_unit_of_metres(double metres) {
    for (size_t i = 0; i < LENGTH_COUNT; i++)
        if (fabs(1e9 * metres / LENGTHS[i].unit.nanometres - 1) < 1e-7)
            return &LENGTHS[i].unit;
    return NULL;
}

static const LengthUnit *nearest_of(const LengthUnit *unit) {
    return length_unit_find(bytes_of(units_name(unit->nearest)));
}

/* Dividing by a whole number rounds better than multiplying by its reciprocal. */
static void convert(Scan *scan, int axis, const LengthUnit *from, const LengthUnit *to) {
    const bool shrinks = from->nanometres < to->nanometres;
    const double ratio =
        shrinks ? to->nanometres / from->nanometres : from->nanometres / to->nanometres;
    for (size_t i = 0; i < scan->count; i++) {
        double *value = &scan->coordinates[i * (size_t)scan->dim + (size_t)axis];
        *value = clamp(shrinks ? *value / ratio : *value * ratio, -SCAN_MAX_COORDINATE,
                       SCAN_MAX_COORDINATE);
    }
}

static void tell_of_conversion(const LengthUnit *from, const LengthUnit *to, bool is_mixed,
                               Warnings *warnings) {
    if (is_mixed)
        warnings_add(warnings, "mixed_units",
                     "The coordinates have different units: those in %s were converted to %s.",
                     from->name, to->name);
    else
        warnings_add(warnings, "units_converted",
                     "The file is in %s, which a job cannot be: its lengths were converted to %s.",
                     from->name, to->name);
}

void length_units_settle(const LengthUnit *const stated[3], bool keeps_height,
                         const ReadOptions *options, Scan *scan, ReadReport *report) {
    const LengthUnit *first = NULL;
    for (int k = 0; k < scan->dim && !first; k++)
        first = stated[k];
    if (!first)
        return;
    const LengthUnit *common = options->has_units ? first : nearest_of(first);
    for (int k = 0; k < scan->dim; k++) {
        const LengthUnit *from = stated[k] ? stated[k] : first;
        const bool is_own = keeps_height && k == scan->dim - 1 && from != first;
        const LengthUnit *to = is_own ? nearest_of(from) : common;
        if (is_own && to != common) {
            report->has_height_units = true;
            report->height_units = to->nearest;
        }
        if (from == to)
            continue;
        convert(scan, k, from, to);
        tell_of_conversion(from, to, from != first && !is_own, &report->warnings);
    }
    report->has_units = common == nearest_of(common);
    report->units = common->nearest;
    if (options->has_units && strcmp(first->name, units_name(options->units)) != 0)
        warnings_add(&report->warnings, "units_overridden",
                     "The file states %s, but its numbers were labelled %s, as `units` says. Leave "
                     "`units` out to follow the file.",
                     first->name, units_name(options->units));
}
