#include "io/text_stream.h"

#include <string.h>

text_stream text_open(FILE *file) {
    static const struct {
        const char *bytes;
        size_t length;
        int unit_bytes;
        bool big_endian;
    } marks[] = {{"\xff\xfe\0\0", 4, 4, false},
                 {"\0\0\xfe\xff", 4, 4, true},
                 {"\xff\xfe", 2, 2, false},
                 {"\xfe\xff", 2, 2, true},
                 {"\xef\xbb\xbf", 3, 1, false}};
    char start[4] = {1, 1, 1, 1};
    fseek(file, 0, SEEK_SET);
    const size_t length = fread(start, 1, sizeof start, file);
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++)
        if (length >= marks[k].length && memcmp(start, marks[k].bytes, marks[k].length) == 0) {
            fseek(file, (long)marks[k].length, SEEK_SET);
            return (text_stream){file, marks[k].unit_bytes, marks[k].big_endian, .line = 1};
        }
    fseek(file, 0, SEEK_SET);
    /* Without a mark, UTF-16 shows by the zero half of its first letter. */
    return (text_stream){file, (start[0] == 0) != (start[1] == 0) ? 2 : 1, start[0] == 0,
                         .line = 1};
}

static int next_unit(const text_stream *text) {
    unsigned unit = 0;
    for (int k = 0; k < text->unit_bytes; k++) {
        const int byte = getc_unlocked(text->file);
        if (byte == EOF)
            return k == 0 ? EOF : 0;
        unit = text->big_endian ? unit << 8 | (unsigned)byte : unit | (unsigned)byte << 8 * k;
    }
    return unit < TEXT_RAW_BYTE ? (int)unit : 0;
}

static int finish_utf8(const text_stream *text, int lead) {
    const int following = lead >= 0xf5   ? 0
                          : lead >= 0xf0 ? 3
                          : lead >= 0xe0 ? 2
                          : lead >= 0xc2 ? 1
                                         : 0;
    int point = lead & 0x3f >> following;
    for (int k = 0; k < following; k++) {
        const int byte = getc_unlocked(text->file);
        if ((byte & 0xc0) != 0x80) {
            fseek(text->file, -(k + (byte != EOF)), SEEK_CUR);
            return TEXT_RAW_BYTE + lead;
        }
        point = point << 6 | (byte & 0x3f);
    }
    return following && point >= 0x80 && point < TEXT_RAW_BYTE ? point : TEXT_RAW_BYTE + lead;
}

int text_next(text_stream *text) {
    int point = next_unit(text);
    if (point == '\n' && text->after_return)
        point = next_unit(text);
    if (text->unit_bytes == 1 && point >= 0x80)
        point = finish_utf8(text, point);
    if (text->unit_bytes == 2 && point >= 0xd800 && point < 0xdc00)
        point = 0x10000 + ((point & 0x3ff) << 10) + (next_unit(text) & 0x3ff);
    text->after_return = point == '\r';
    text->line += point == '\r' || point == '\n';
    return point == '\r' ? '\n' : point;
}
