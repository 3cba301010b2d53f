/* Text as people save it: UTF-8 or UTF-16, any line ending, and perhaps a byte-order mark. */
#ifndef IMEXRK_IO_TEXT_STREAM_H
#define IMEXRK_IO_TEXT_STREAM_H

#include <stdbool.h>
#include <stdio.h>

/* A byte that is not UTF-8 is read as TEXT_RAW_BYTE + its value. */
enum { TEXT_RAW_BYTE = 0x110000 };

typedef struct {
    FILE *file;
    int unit_bytes; /* 1, 2 or 4 */
    bool big_endian, after_return;
    long long line; /* the next character's line, counted from 1 */
} text_stream;

/* Starts from the beginning of the file. */
text_stream text_open(FILE *file);

/* The next code point, with every line ending as '\n'; or EOF. */
int text_next(text_stream *text);

#endif
