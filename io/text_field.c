/* Three passes, none of which keeps more than a cell: what a comma means, the table's shape, and
 * its values. */
#include "io/text_field.h"

#include "io/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The evidence on commas, from reading them all as decimal commas. */
typedef struct {
    long long first_line; /* the first line of numbers that has a comma */
    bool impossible;      /* some cell cannot be read so */
    bool has_columns;     /* other separators part the cells */
    bool header_has_comma;
    long long cells;
    bool could_be_x, could_be_thousands; /* what comes before each comma; what comes after */
    double last_whole, whole_step;
} comma_evidence;

static bool starts_like_number(const cell *found) {
    const char *text = found->text + strspn(found->text, "+-.,");
    return isdigit((unsigned char)*text);
}

static void weigh_cell(comma_evidence *seen, const cell *found) {
    const char *comma = strchr(found->text, ',');
    const double whole = (double)strtoll(found->text, NULL, 10);
    double value;
    if (comma && !seen->first_line)
        seen->first_line = found->line;
    if (strchr(found->text, '.') ||
        (comma && (!cell_number(found, &value) || !isdigit((unsigned char)comma[1]) ||
                   comma == found->text)))
        seen->impossible = true;
    if (seen->cells == 1)
        seen->whole_step = whole - seen->last_whole;
    if (!comma || whole < 0 || strpbrk(found->text, "eEdD") ||
        (seen->cells > 0 &&
         (seen->whole_step <= 0 || whole - seen->last_whole != seen->whole_step)))
        seen->could_be_x = false;
    if (comma && (whole == 0 || fabs(whole) > 999 || strlen(comma) != 4))
        seen->could_be_thousands = false;
    seen->last_whole = whole;
    seen->cells++;
}

static bool commas_separate(FILE *stream, bool *separate, io_error *error) {
    comma_evidence seen = {.could_be_x = true, .could_be_thousands = true};
    for (cell_reader reader = cells_open(stream, false);
         !cells_are_done(&reader) && !seen.impossible;) {
        comma_evidence with_line = seen;
        bool is_text = false, has_comma = false;
        int64_t column = 0;
        for (cell found; cells_next(&reader, &found); column++) {
            const bool is_empty_row = found.text[strspn(found.text, ",")] == '\0';
            is_text = is_text || !(starts_like_number(&found) || is_empty_row);
            has_comma = has_comma || strchr(found.text, ',');
            with_line.has_columns = with_line.has_columns || column > 0;
            weigh_cell(&with_line, &found);
        }
        if (!is_text)
            seen = with_line;
        else if (seen.cells == 0)
            seen.header_has_comma = has_comma && column <= 2;
    }
    const bool two_ways = !seen.has_columns && seen.could_be_x;
    *separate = seen.impossible || !seen.first_line || (two_ways && seen.header_has_comma);
    if (*separate || !(two_ways || (seen.could_be_thousands && !seen.has_columns)))
        return true;
    return io_fail(
        error,
        "line %lld: a comma could be a decimal comma or %s; write the numbers with decimal points",
        seen.first_line, two_ways ? "part two columns" : "mark thousands");
}

typedef struct {
    long long line;
    int64_t numbers, others;
    bool has_word, has_fraction, starts_with_number;
    cell other;       /* the first that is not a number */
    int64_t x_column; /* the column headed x, counted from 1; 0 if none is */
    bool ragged;      /* has an empty cell between two, or separators of two kinds */
    bool starts_empty;
} row;

/* If there is a target, the row's numbers go to it, but for the one in `x_column`. */
static bool read_row(cell_reader *reader, row *seen, field_target *target, int64_t x_column,
                     io_error *error) {
    *seen = (row){0};
    const int64_t index = target ? target->count : 0;
    char separator = 0;
    for (cell found; cells_next(reader, &found);) {
        const int64_t column = seen->numbers + seen->others;
        double value;
        if (found.is_binary)
            return io_fail(error, "it is not text, .npy or HDF5; export it as one of those");
        seen->line = found.line;
        seen->starts_empty = seen->starts_empty || (column == 0 && found.separator != ' ');
        if (column == 1)
            separator = found.separator;
        seen->ragged = seen->ragged ||
                       (column > 0 && (found.follows_empty_cell || found.separator != separator));
        if (!cell_number(&found, &value)) {
            seen->other = seen->others++ == 0 ? found : seen->other;
            seen->x_column = strcasecmp(found.text, "x") == 0 ? column + 1 : seen->x_column;
            seen->has_word = seen->has_word || !starts_like_number(&found);
            continue;
        }
        seen->numbers++;
        seen->has_fraction = seen->has_fraction || value != floor(value);
        seen->starts_with_number = seen->starts_with_number || column == 0;
        io_error cause;
        if (target &&
            !(column + 1 == x_column ? field_check_position(target->grid, index, value, &cause)
                                     : field_add(target, value, &cause)))
            return io_fail(error, "line %lld: %s", found.line, cause.message);
    }
    return true;
}

static bool not_a_number(const row *seen, io_error *error) {
    return io_fail(error, "line %lld: '%s' is not a number; a line of notes must start with #",
                   seen->line, seen->other.text);
}

typedef struct {
    int64_t lines_above, rows, columns, x_column;
} shape;

/* Whether the last line of words could as well be a damaged first row. */
static bool is_doubtful(const row *header, int64_t columns) {
    return (header->starts_with_number && header->numbers + header->others == columns) ||
           (header->has_fraction && header->numbers == columns && header->others == 1);
}

/* x comes first, unless the header says otherwise. */
static bool find_x(const row *header, const row *last, shape *table, io_error *error) {
    const bool names_columns = header->numbers == 0 && header->others <= 2;
    if (table->rows > 1 && table->columns == 2)
        table->x_column = names_columns && header->x_column == 2 ? 2 : 1;
    if (table->columns == 1 && names_columns && header->x_column > 0)
        return io_fail(error, "line %lld names a column x, but there is only one column",
                       header->line);
    return table->rows > 1 || !last->starts_empty ||
           io_fail(error, "line %lld starts with an empty cell", last->line);
}

/* Lines of words may come first. */
static bool find_shape(FILE *stream, bool separate, shape *table, io_error *error) {
    row header = {0}, last = {0}, seen;
    for (cell_reader reader = cells_open(stream, separate); !cells_are_done(&reader);) {
        if (!read_row(&reader, &seen, NULL, 0, error))
            return false;
        if (seen.others > 0 && (table->rows > 0 || !seen.has_word))
            return not_a_number(&seen, error);
        if (seen.others > 0 || seen.numbers == 0) {
            header = seen.others > 0 ? seen : header;
            table->lines_above += table->rows == 0;
            continue;
        }
        last = seen;
        if (table->rows++ == 0)
            table->columns = seen.numbers;
        if (is_doubtful(&header, table->columns))
            return not_a_number(&header, error);
        if (seen.ragged)
            return io_fail(error, "line %lld has an empty cell, or separators of two kinds",
                           seen.line);
        if (seen.numbers != table->columns)
            return io_fail(error, "line %lld has %lld numbers, but those above have %lld",
                           seen.line, (long long)seen.numbers, (long long)table->columns);
        if (table->rows > 1 && table->columns > 2)
            return io_fail(error,
                           "line %lld is a second row of %lld numbers; give one column, one row, "
                           "or columns of x and u",
                           seen.line, (long long)table->columns);
    }
    if (table->rows == 0)
        return header.numbers > 0 ? not_a_number(&header, error)
                                  : io_fail(error, "it holds no numbers");
    return find_x(&header, &last, table, error);
}

bool text_field_read(FILE *stream, field_target *target, io_error *error) {
    bool separate = true;
    shape table = {0};
    if (!commas_separate(stream, &separate, error) ||
        !find_shape(stream, separate, &table, error) ||
        !field_expect(target, table.rows > 1 ? table.rows : table.columns, error))
        return false;
    cell_reader reader = cells_open(stream, separate);
    for (int64_t line = 0; target->u && !cells_are_done(&reader); line++)
        if (!read_row(&reader, &(row){0}, line < table.lines_above ? NULL : target, table.x_column,
                      error))
            return false;
    return true;
}
