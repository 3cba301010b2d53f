/* Cuts a text table into cells, one at a time, so that a line may be of any length. */
#ifndef IMEXRK_IO_CELLS_H
#define IMEXRK_IO_CELLS_H

#include "io/text_stream.h"

enum { CELL_BYTES = 96 };

typedef struct {
    text_stream text;
    bool commas_separate; /* if not, they are decimal commas, as they always are within quotes */
    int ahead;
    long long line;
} cell_reader;

typedef struct {
    char text[CELL_BYTES]; /* ASCII, with '?' for the rest, and cut short if it is too long */
    long long line;
    char separator; /* before it: ',' or ';' if there is one, else ' ' */
    bool follows_empty_cell, is_binary;
} cell;

cell_reader cells_open(FILE *file, bool commas_separate);

/* False at the end of a line, which is then passed, or of the file. Skips comments. */
bool cells_next(cell_reader *reader, cell *found);

static inline bool cells_are_done(const cell_reader *reader) {
    return reader->ahead == EOF;
}

/* Takes a decimal point or comma, and Fortran's exponents. NaN and Inf count as numbers. */
bool cell_number(const cell *found, double *value);

#endif
