#include "read/measured/e57_records.h"

#include "read/fields.h"

enum { CHECKSUM_SIZE = 4, HEADER_SIZE = 48, SECTION_HEADER_SIZE = 32, PACKET_HEADER_SIZE = 6 };
enum { AT_XML_OFFSET = 24, AT_XML_SIZE = 32, AT_PAGE_SIZE = 40 };
enum { SECTION_OF_RECORDS = 1, PACKET_OF_DATA = 1 };

static size_t whole_at(const char *at, size_t size) {
    return (size_t)min_double(scalar_load(at, (Scalar){SCALAR_UNSIGNED, size}, false), 0x1p53);
}

static Status fail_damaged(const E57Pages *pages) {
    return FAIL_AT(pages->error, 0, "The E57 file is damaged or cut short.");
}

/* Everything from an offset in the file on; empty beyond the end. */
static Bytes from_offset(const E57Pages *pages, size_t offset) {
    const size_t logical = offset - offset / pages->page_size * CHECKSUM_SIZE;
    return bytes_after(buffer_view(&pages->bytes), min_size(logical, pages->bytes.size));
}

/* CRC-32C, whose polynomial zlib lacks. */
static void make_checksum_table(uint32_t table[256]) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0x82f63b78U : 0);
    }
}

static bool is_sound(const char *page, size_t size, const uint32_t table[256]) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return true; /* no mutation would get past a checksum */
#endif
    uint32_t sum = ~0U;
    for (size_t i = 0; i < size; i++)
        sum = table[(sum ^ (unsigned char)page[i]) & 0xff] ^ sum >> 8;
    return ~sum == scalar_load(page + size, (Scalar){SCALAR_UNSIGNED, CHECKSUM_SIZE}, true);
}

Status e57_pages_open(E57Pages *pages, Bytes content, Bytes *xml, Error *error) {
    *pages = (E57Pages){.error = error};
    pages->page_size = content.size < HEADER_SIZE ? 0 : whole_at(content.bytes + AT_PAGE_SIZE, 8);
    if (pages->page_size <= HEADER_SIZE || content.size < pages->page_size)
        return fail_damaged(pages);
    uint32_t table[256];
    make_checksum_table(table);
    buffer_reserve(&pages->bytes, content.size);
    for (size_t at = 0; at + pages->page_size <= content.size; at += pages->page_size) {
        if (!is_sound(content.bytes + at, pages->page_size - CHECKSUM_SIZE, table))
            return FAIL_AT(
                error, 0, "The E57 file is damaged: the checksum of the page at byte %zu is wrong.",
                at);
        buffer_append(&pages->bytes, content.bytes + at, pages->page_size - CHECKSUM_SIZE);
    }
    if (pages->bytes.failed)
        return FAIL_NO_MEMORY(error);
    *xml = from_offset(pages, whole_at(content.bytes + AT_XML_OFFSET, 8));
    const size_t size = whole_at(content.bytes + AT_XML_SIZE, 8);
    if (size > xml->size)
        return fail_damaged(pages);
    xml->size = size;
    return STATUS_OK;
}

/* After its header come the size of each stream's share, and then the shares. */
static bool split_packet(Bytes packet, E57Field *fields, size_t count) {
    const size_t streams = packet.size < PACKET_HEADER_SIZE ? 0 : whole_at(packet.bytes + 4, 2);
    size_t at = PACKET_HEADER_SIZE + 2 * streams;
    for (size_t stream = 0; stream < streams && at <= packet.size; stream++) {
        const size_t size = whole_at(packet.bytes + PACKET_HEADER_SIZE + 2 * stream, 2);
        for (size_t k = 0; k < count && at + size <= packet.size; k++)
            if (fields[k].is_present && fields[k].stream == stream)
                buffer_append(&fields[k].data, packet.bytes + at, size);
        at += size;
    }
    return at <= packet.size;
}

static bool is_complete(const E57Field *fields, size_t count, size_t records) {
    for (size_t k = 0; k < count; k++)
        if (fields[k].is_present && fields[k].bits &&
            8 * fields[k].data.size / fields[k].bits < records)
            return false;
    return true;
}

Status e57_gather(E57Pages *pages, size_t offset, size_t records, E57Field *fields, size_t count) {
    const Bytes section = from_offset(pages, offset);
    if (section.size < SECTION_HEADER_SIZE || section.bytes[0] != SECTION_OF_RECORDS)
        return fail_damaged(pages);
    Bytes rest = from_offset(pages, whole_at(section.bytes + 16, 8));
    while (!is_complete(fields, count, records)) {
        const size_t size = rest.size < 4 ? SIZE_MAX : whole_at(rest.bytes + 2, 2) + 1;
        if (size > rest.size || (pages->walked += size) > pages->bytes.size ||
            (rest.bytes[0] == PACKET_OF_DATA &&
             !split_packet((Bytes){rest.bytes, size}, fields, count)))
            return fail_damaged(pages);
        for (size_t k = 0; k < count; k++)
            if (fields[k].data.failed)
                return FAIL_NO_MEMORY(pages->error);
        rest = bytes_after(rest, size);
    }
    return STATUS_OK;
}

/* An integer is stored as its excess over the minimum, lowest bit first. */
double e57_value(const E57Field *field, size_t record) {
    const size_t first = record * field->bits;
    if (field->is_float)
        return scalar_load(field->data.bytes + first / 8, (Scalar){SCALAR_FLOAT, field->bits / 8},
                           false);
    uint64_t excess = 0;
    for (size_t done = 0; done < field->bits;) {
        const size_t shift = (first + done) % 8;
        excess |= (uint64_t)((unsigned char)field->data.bytes[(first + done) / 8] >> shift) << done;
        done += 8 - shift;
    }
    if (field->bits < 64)
        excess &= ((uint64_t)1 << field->bits) - 1;
    return (double)(int64_t)(excess + (uint64_t)field->minimum) * field->scale + field->offset;
}
