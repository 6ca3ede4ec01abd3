#include "read/fields.h"

#include <string.h>

static inline uint64_t load_bits(const char *at, size_t size, bool big_endian) {
    const bool swap = big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    if (size == 8) {
        uint64_t bits;
        memcpy(&bits, at, 8);
        return swap ? __builtin_bswap64(bits) : bits;
    }
    if (size == 4) {
        uint32_t bits;
        memcpy(&bits, at, 4);
        return swap ? __builtin_bswap32(bits) : bits;
    }
    if (size == 2) {
        uint16_t bits;
        memcpy(&bits, at, 2);
        return swap ? __builtin_bswap16(bits) : bits;
    }
    return (unsigned char)*at;
}

static inline double load(const char *at, Scalar scalar, bool big_endian) {
    const uint64_t bits = load_bits(at, scalar.size, big_endian);
    if (scalar.class == SCALAR_FLOAT && scalar.size == 8) {
        double value;
        memcpy(&value, &bits, 8);
        return value;
    }
    if (scalar.class == SCALAR_FLOAT) {
        const uint32_t narrow = (uint32_t)bits;
        float value;
        memcpy(&value, &narrow, 4);
        return value;
    }
    if (scalar.class == SCALAR_UNSIGNED)
        return (double)bits;
    const uint64_t sign = (uint64_t)1 << (8 * scalar.size - 1);
    return (double)(int64_t)((bits ^ sign) - sign);
}

double scalar_load(const char *at, Scalar scalar, bool big_endian) {
    return load(at, scalar, big_endian);
}

static size_t find_field(const Bytes *names, size_t count, const char *name) {
    size_t position;
    if (bytes_to_count(bytes_of(name), &position))
        return position >= 1 && position <= count ? position - 1 : count;
    size_t i = 0;
    while (i < count && !bytes_is(names[i], name))
        i++;
    return i;
}

Status fields_choose(Reader *reader, const Bytes *names, size_t count, size_t chosen[3]) {
    const ReadOptions *options = reader->options;
    for (size_t k = 0; k < options->column_count; k++) {
        chosen[k] = find_field(names, count, options->columns[k]);
        if (chosen[k] == count)
            return FAIL(reader->error, STATUS_INVALID, "columns",
                        "columns names \"%s\", but the file's points have no such field.",
                        options->columns[k]);
    }
    reader->scan.dim = (int)options->column_count;
    if (options->column_count)
        return STATUS_OK;
    chosen[0] = find_field(names, count, "x");
    chosen[1] = find_field(names, count, "y");
    const size_t z = find_field(names, count, "z");
    chosen[2] = z == count ? 0 : z;
    reader->scan.dim = z == count ? 2 : 3;
    if (chosen[0] == count || chosen[1] == count)
        return FAIL(reader->error, STATUS_INVALID, "columns",
                    "The file's points have no fields x and y. Name the coordinates with columns.");
    return STATUS_OK;
}

/* Loads straight into the scan while points need none of reader_add's care; returns how many. */
static size_t add_ordinary_points(Reader *reader, const Strided axes[3], size_t first, size_t end,
                                  bool big_endian) {
    Scan *scan = &reader->scan;
    if (reader->report->positions || reader->options->no_data.count)
        return 0;
    const size_t dim = (size_t)scan->dim;
    const size_t most = min_size(end - first, reader->capacity - scan->count);
    double *out = scan->coordinates + scan->count * dim;
    size_t added = 0;
    for (; added < most; added++, out += dim) {
        double size = 0;
        for (size_t k = 0; k < dim; k++) {
            out[k] =
                load(axes[k].first + (first + added) * axes[k].stride, axes[k].scalar, big_endian);
            size += fabs(out[k]);
        }
        if (!(size <= SCAN_MAX_COORDINATE))
            break;
    }
    scan->count += added;
    reader->readings += added;
    return added;
}

Status fields_add_points(Reader *reader, const Strided axes[3], size_t count, bool big_endian) {
    reader->line = 0;
    Status status = reader_reserve(reader, count);
    for (size_t i = 0; i < count && !status; i++) {
        i += add_ordinary_points(reader, axes, i, count, big_endian);
        if (i == count)
            break;
        double point[3];
        for (int k = 0; k < reader->scan.dim; k++)
            point[k] = load(axes[k].first + i * axes[k].stride, axes[k].scalar, big_endian);
        status = reader_add(reader, point);
    }
    return status;
}
