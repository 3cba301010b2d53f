#include "io/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { BINARY = 1 };

/* The ASCII character that a code point stands for. MATLAB's brackets count as spaces. */
static int plain_form(int point) {
    if (point == '\t' || point == '\f' || point == 0x1a || point == '[' || point == ']' ||
        point == 0xa0 || point == TEXT_RAW_BYTE + 0xa0 || point == 0xfeff)
        return ' ';
    if (point == 0x2212) /* the typeset minus */
        return '-';
    if (point >= 0xff01 && point <= 0xff5e) /* full-width forms */
        return point - 0xff01 + '!';
    if (point == EOF || point == '\n')
        return point;
    return point < ' ' ? BINARY : point < 0x7f ? point : '?';
}

static int advance(cell_reader *reader) {
    const int taken = reader->ahead;
    reader->line = reader->text.line;
    reader->ahead = plain_form(text_next(&reader->text));
    return taken;
}

cell_reader cells_open(FILE *file, bool commas_separate) {
    cell_reader reader = {text_open(file), commas_separate};
    advance(&reader);
    return reader;
}

static bool ends_line(int next) {
    return next == '\n' || next == EOF;
}

static bool separates(const cell_reader *reader) {
    return reader->ahead == ';' || (reader->ahead == ',' && reader->commas_separate);
}

static void read_text(cell_reader *reader, cell *found) {
    size_t length = 0;
    for (bool quoted = false;
         !ends_line(reader->ahead) && (quoted || (reader->ahead != ' ' && !separates(reader)));) {
        const int next = advance(reader);
        found->is_binary = found->is_binary || next == BINARY;
        if (next == '"')
            quoted = !quoted;
        else if (length < CELL_BYTES - 1)
            found->text[length++] = (char)(next == BINARY ? '?' : next);
        else
            found->text[CELL_BYTES - 2] = '?';
    }
    while (length > 0 && found->text[length - 1] == ' ')
        length--;
    found->text[length] = '\0';
}

/* What spreadsheets and others write for a missing number. Some of it looks like a comment. */
static bool is_missing_value(const char *text) {
    static const char *const names[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
                                        "#NULL!", "NA",      "N/A",     "null",  "None"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (toupper((unsigned char)text[0]) == toupper((unsigned char)names[k][0]) &&
            strcasecmp(text, names[k]) == 0)
            return true;
    return false;
}

bool cells_next(cell_reader *reader, cell *found) {
    *found = (cell){.separator = ' '};
    while (!ends_line(reader->ahead)) {
        if (reader->ahead == ' ') {
            advance(reader);
        } else if (separates(reader)) {
            found->follows_empty_cell = found->separator != ' ';
            found->separator = (char)advance(reader);
        } else {
            found->line = reader->line;
            read_text(reader, found);
            if (!found->text[0] && found->separator == ' ' && ends_line(reader->ahead))
                memcpy(found->text, "NA",
                       sizeof "NA"); /* "" alone is how CSV marks an empty cell in one column */
            const char *text = found->text;
            const bool is_comment = *text &&
                                    (strchr("#%!", *text) || strncmp(text, "//", 2) == 0) &&
                                    !is_missing_value(text);
            if (*text && !is_comment)
                return true;
            while (is_comment && !ends_line(reader->ahead))
                advance(reader);
        }
    }
    advance(reader);
    return false;
}

bool cell_number(const cell *found, double *value) {
    char text[2 * CELL_BYTES], *end = text;
    for (const char *next = found->text; *next; next++) {
        /* Fortran leaves the letter out of a three-digit exponent: 1.0-100. */
        if ((*next == '-' || *next == '+') && next > found->text &&
            isdigit((unsigned char)next[-1]) && strchr(found->text, '.') && strlen(next) == 4)
            *end++ = 'e';
        *end++ = (char)(*next == ',' ? '.' : *next == 'D' || *next == 'd' ? 'e' : *next);
    }
    *end = '\0';
    *value = strtod(text, &end);
    if (*end == '\0' && !strpbrk(text, "xX"))
        return true;
    *value = NAN;
    return is_missing_value(found->text);
}
