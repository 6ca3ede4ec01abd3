/* QIF (ISO 23952): the MeasuredPointSets of a results document. Nominal geometry is passed over. */
#include "read/container/xml.h"
#include "read/fields.h"
#include "read/formats.h"
#include "read/measured/point_sets.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Reader *reader;
    PointSets sets;
    char label[48];
    const LengthUnit *file_unit, *set_unit;
    bool is_uncompensated;
    double probe_radius;
} Qif;

bool qif_detect(Bytes content) {
    enum { REACH = 8192 };
    static const char ROOT[] = "QIFDocument";
    content = xml_trim((Bytes){content.bytes, min_size(content.size, REACH)});
    for (size_t i = 0; bytes_start_with(content, "<") && i + strlen(ROOT) <= content.size; i++)
        if (memcmp(content.bytes + i, ROOT, strlen(ROOT)) == 0)
            return true;
    return false;
}

static Status open_element(void *context, const XmlElement *element) {
    Qif *qif = context;
    if (xml_is(element, "MeasuredPointSet")) {
        point_sets_next(&qif->sets, qif->reader);
        snprintf(qif->label, sizeof qif->label, "set %.20s", xml_attribute(element, "id").bytes);
        qif->set_unit = qif->file_unit;
    }
    return STATUS_OK;
}

static Status fail_incomplete(const Qif *qif) {
    return FAIL_AT(qif->reader->error, 0,
                   "The points of the QIF %s do not have three coordinates each.", qif->label);
}

static Status read_text_points(const Qif *qif, Bytes text) {
    Lines lines = {.rest = text};
    double point[3];
    size_t count = 0;
    Status status = STATUS_OK;
    for (Bytes line; !status && lines_next_filled(&lines, &line);)
        while (!status && line.size) {
            status = reader_number(qif->reader, bytes_take_word(&line), &point[count++ % 3]);
            if (!status && count % 3 == 0)
                status = reader_add(qif->reader, point);
        }
    return !status && count % 3 ? fail_incomplete(qif) : status;
}

/* Little-endian doubles in base 64. */
static Status read_binary_points(const Qif *qif, Bytes text) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char bytes[3 * sizeof(double)];
    size_t size = 0;
    unsigned bits = 0, bit_count = 0;
    Status status = STATUS_OK;
    for (size_t i = 0; i < text.size && !status; i++) {
        const char *digit = memchr(DIGITS, text.bytes[i], sizeof DIGITS - 1);
        if (!digit)
            continue;
        bits = (bits & 0xffU) << 6 | (unsigned)(digit - DIGITS);
        if ((bit_count += 6) < 8)
            continue;
        bit_count -= 8;
        bytes[size++] = (char)(bits >> bit_count);
        if (size < sizeof bytes)
            continue;
        double point[3];
        for (size_t k = 0; k < 3; k++)
            point[k] = scalar_load(bytes + k * sizeof(double), (Scalar){SCALAR_FLOAT, 8}, false);
        status = reader_add(qif->reader, point);
        size = 0;
    }
    return !status && size ? fail_incomplete(qif) : status;
}

static Status read_points(Qif *qif, const XmlElement *element) {
    Reader *reader = qif->reader;
    if (reader->readings > 0 && reader->units[0] != qif->set_unit)
        return FAIL(reader->error, STATUS_INVALID, "sheet",
                    "The file's point sets differ in unit. Choose one with `sheet`.");
    reader_set_unit(reader, qif->set_unit);
    return xml_is(element, "Points") ? read_text_points(qif, element->text)
                                     : read_binary_points(qif, element->text);
}

/* The factor to metres follows the name, and holds where they disagree. */
static Status read_unit(Qif *qif, const XmlElement *element) {
    const bool is_factor = xml_is(element, "Factor");
    const size_t owner = is_factor ? 3 : 2;
    const LengthUnit *unit = is_factor ? length_unit_of_metres(xml_number(element->text, NAN))
                                       : length_unit_find(xml_trim(element->text));
    if (strcmp(xml_name(element, owner + 1), "FileUnits") == 0 &&
        strcmp(xml_name(element, owner), "PrimaryUnits") == 0)
        qif->file_unit = unit;
    else if (strcmp(xml_name(element, owner + 1), "MeasuredPointSet") == 0)
        qif->set_unit = unit;
    else
        return STATUS_OK;
    return is_factor && !unit
               ? FAIL_AT(qif->reader->error, 0, "The QIF file's unit of length is unknown.")
               : STATUS_OK;
}

static Status close_element(void *context, const XmlElement *element) {
    Qif *qif = context;
    if (xml_is(element, "LinearUnit/UnitName") ||
        xml_is(element, "LinearUnit/UnitConversion/Factor"))
        return read_unit(qif, element);
    if (xml_is(element, "MeasuredPointSet"))
        return point_sets_end(&qif->sets, qif->reader, bytes_of(qif->label));
    if (!qif->sets.is_wanted || strcmp(xml_name(element, 1), "MeasuredPointSet") != 0)
        return STATUS_OK;
    if (xml_is(element, "Points") || xml_is(element, "BinaryPoints"))
        return read_points(qif, element);
    if (xml_is(element, "Compensated"))
        qif->is_uncompensated |= bytes_among(xml_trim(element->text), "false 0");
    else if (xml_is(element, "ProbeRadius"))
        qif->probe_radius = xml_number(element->text, NAN);
    else if (xml_is(element, "TranformId") ||
             xml_is(element, "TransformId")) /* QIF 3 has the first */
        warnings_add(&qif->reader->report->warnings, "entities_ignored",
                     "The %s names a transformation, which was not applied.", qif->label);
    return STATUS_OK;
}

Status qif_read(Reader *reader, Bytes content) {
    Qif qif = {.reader = reader};
    const XmlVisitor visitor = {.subject = "The QIF file",
                                .is_ascii = true,
                                .context = &qif,
                                .open = open_element,
                                .close = close_element};
    const Status status = xml_walk(xml_trim(content), &visitor, reader->error);
    if (status)
        return status;
    if (qif.sets.count == 0)
        return FAIL(
            reader->error, STATUS_INVALID, NULL,
            "The QIF file has no MeasuredPointSet. Export the results with their measured points.");
    if (qif.is_uncompensated && qif.probe_radius > 0)
        warnings_add(&reader->report->warnings, "uncompensated",
                     "The points are the centres of a probe's ball. For a size, set "
                     "`probe_radius=%.10g` and `feature`.",
                     qif.probe_radius);
    else if (qif.is_uncompensated)
        warnings_add(&reader->report->warnings, "uncompensated",
                     "The points are the centres of a probe's ball. For a size, set `probe_radius` "
                     "and `feature`.");
    reader->report->advice.point_sets = qif.sets.read;
    return point_sets_finish(&qif.sets, reader, "point sets");
}
