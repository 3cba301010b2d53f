/* A .npy file is a magic string, a version, the length of a header, the header as a Python
 * dictionary, and then the raw data. */
#include "io/npy.h"

#include <ctype.h>
#include <imexrk/imexrk.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAGIC_BYTES = 6, LONGEST_HEADER = 4096, BLOCK_ITEMS = 2048, LARGEST_ITEM = 16 };
static const char magic[] = "\x93NUMPY";

typedef struct {
    char kind; /* 'f', 'i' or 'u' */
    int size;
    bool big_endian;
} item_type;

static bool host_is_big_endian(void) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}

static uint64_t unsigned_from(const unsigned char *bytes, int size, bool big_endian) {
    uint64_t bits = 0;
    for (int k = 0; k < size; k++)
        bits = bits << 8 | bytes[big_endian ? k : size - 1 - k];
    return bits;
}

static double half_from(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double size = exponent == 31  ? INFINITY
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

/* NumPy's float128 is the long double of the machine that wrote it; we can only assume our own. */
static double long_double_from(const unsigned char *bytes, bool big_endian) {
    unsigned char ordered[sizeof(long double)];
    for (size_t k = 0; k < sizeof ordered; k++)
        ordered[k] = bytes[big_endian == host_is_big_endian() ? k : sizeof ordered - 1 - k];
    long double value;
    memcpy(&value, ordered, sizeof value);
    return (double)value;
}

static double decode(const unsigned char *bytes, item_type type) {
    if (type.size > 8)
        return long_double_from(bytes, type.big_endian);
    const uint64_t bits = unsigned_from(bytes, type.size, type.big_endian);
    const uint64_t sign = UINT64_C(1) << (8 * type.size - 1);
    if (type.kind == 'u')
        return (double)bits;
    if (type.kind == 'i')
        return bits & sign ? -(double)(sign - (bits ^ sign)) : (double)bits;
    if (type.size == 2)
        return half_from(bits);
    const union {
        uint32_t bits;
        float value;
    } single = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } full = {bits};
    return type.size == 4 ? (double)single.value : full.value;
}

/* What follows `'key':` in the header; NULL if it is not there. */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    if (!found)
        return NULL;
    found += strlen(key);
    found += strspn(found, "'\" ");
    return *found == ':' ? found + 1 + strspn(found + 1, " ") : NULL;
}

static bool parse_type(const char *text, item_type *type, io_error *error) {
    if (*text != '\'' && *text != '"')
        return io_fail(error, "it holds records; save one array of numbers");
    const char *name = ++text;
    type->big_endian = *text == '>' || (*text != '<' && host_is_big_endian());
    text += *text && strchr("<>|=", *text);
    type->kind = *text;
    const long size = *text ? strtol(text + 1, NULL, 10) : 0;
    const bool is_float = type->kind == 'f', is_integer = type->kind == 'i' || type->kind == 'u';
    if (!(((is_float || is_integer) && (size == 2 || size == 4 || size == 8)) ||
          (is_integer && size == 1) || (is_float && size == (long)sizeof(long double))))
        return io_fail(error, "its type is '%.*s'; it must hold real floats or integers",
                       (int)strspn(name, "<>|=0123456789abcfiuOSUVMm"), name);
    type->size = (int)size;
    return true;
}

/* At most one axis may be longer than 1, so the array order does not matter. */
static bool parse_shape(const char *text, int64_t *count, io_error *error) {
    const char *shape = text;
    *count = 1;
    if (*text++ != '(')
        return io_fail(error, "its header is damaged: the shape is not a tuple");
    while (*(text += strspn(text, ", L")) != ')') {
        char *end;
        const long long length = strtoll(text, &end, 10);
        if (!isdigit((unsigned char)*text) || length > IMEX_MAX_VALUES)
            return io_fail(error, "its header is damaged: the shape is not readable");
        if (length != 1 && *count != 1)
            return io_fail(error, "its shape is %.*s); it must be a single row or column",
                           (int)strspn(shape, "(0123456789, "), shape);
        *count *= length;
        text = end;
    }
    return true;
}

static bool read_exactly(const npy_source *source, void *to, size_t bytes) {
    return source->read(source->from, to, bytes) == bytes;
}

typedef struct {
    char text[LONGEST_HEADER + 1];
    const char *descr, *shape;
} dictionary;

static bool read_header(const npy_source *source, dictionary *header, io_error *error) {
    unsigned char start[MAGIC_BYTES + 2], length_bytes[4];
    *header = (dictionary){.descr = "", .shape = ""};
    if (!read_exactly(source, start, sizeof start) || memcmp(start, magic, MAGIC_BYTES) != 0)
        return io_fail(error, "it is not a NumPy .npy file, as numpy.save writes");
    const int version = start[MAGIC_BYTES], length_size = version == 1 ? 2 : 4;
    if (version < 1 || version > 3)
        return io_fail(error, "it has .npy version %d; versions 1 to 3 can be read", version);
    if (!read_exactly(source, length_bytes, (size_t)length_size))
        return io_fail(error, "its header is cut short");
    const uint64_t length = unsigned_from(length_bytes, length_size, false);
    if (length > LONGEST_HEADER || !read_exactly(source, header->text, length))
        return io_fail(error, "its header is cut short or damaged");
    const char *descr = value_of(header->text, "descr"), *shape = value_of(header->text, "shape");
    if (!descr || !shape)
        return io_fail(error, "its header is damaged: it gives no type or no shape");
    header->descr = descr;
    header->shape = shape;
    return true;
}

bool npy_is_scalar_or_text(const npy_source *source) {
    dictionary header;
    io_error error;
    int64_t count = 0;
    return read_header(source, &header, &error) &&
           (strcspn(header.descr, "SUO") < strcspn(header.descr, ",") ||
            (parse_shape(header.shape, &count, &error) && count <= 1));
}

bool npy_has_magic(FILE *stream) {
    char start[MAGIC_BYTES];
    const bool found =
        fread(start, sizeof start, 1, stream) == 1 && memcmp(start, magic, sizeof start) == 0;
    fseek(stream, 0, SEEK_SET);
    return found;
}

static size_t read_stream(void *stream, void *to, size_t bytes) {
    return fread(to, 1, bytes, stream);
}

bool npy_read_from(const npy_source *source, field_target *target, io_error *error) {
    dictionary header;
    int64_t expected = 0;
    item_type type = {'f', 8, false};
    if (!read_header(source, &header, error) || !parse_type(header.descr, &type, error) ||
        !parse_shape(header.shape, &expected, error) || !field_expect(target, expected, error))
        return false;
    if (!target->u)
        return true;
    unsigned char block[BLOCK_ITEMS * LARGEST_ITEM];
    const int64_t end = expected - target->after;
    const size_t size = (size_t)type.size;
    const bool has_skipped = source->read == read_stream &&
                             fseek(source->from, target->before * type.size, SEEK_CUR) == 0;
    for (target->count = has_skipped ? target->before : 0; target->count < end;) {
        const int64_t left = end - target->count;
        const size_t wanted = left < BLOCK_ITEMS ? (size_t)left : BLOCK_ITEMS;
        const size_t items = source->read(source->from, block, wanted * size) / size;
        for (size_t k = 0; k < items; k++)
            if (!field_add(target, decode(block + k * size, type), error))
                return false;
        if (items < wanted)
            return io_fail(error, "it is cut short, after %lld of %lld values",
                           (long long)target->count, (long long)expected);
    }
    return target->after > 0 || !read_exactly(source, block, 1) ||
           io_fail(error, "it goes on after its array; save one array to a file");
}

bool npy_read(FILE *stream, field_target *target, io_error *error) {
    return npy_read_from(&(npy_source){read_stream, stream}, target, error);
}

void npy_write_header(FILE *stream, int rank, const int64_t *shape) {
    enum { HEADER_BYTES = NPY_HEADER_BYTES - MAGIC_BYTES - 4 };
    fprintf(stream, "%s%c%c%c%c", magic, 1, 0, HEADER_BYTES, 0);
    int used = fprintf(stream, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                       host_is_big_endian() ? '>' : '<');
    for (int axis = 0; axis < rank; axis++)
        used += fprintf(stream, "%s%lld", axis > 0 ? ", " : "", (long long)shape[axis]);
    fprintf(stream, "%-*s\n", HEADER_BYTES - 1 - used, rank == 1 ? ",), }" : "), }");
}
