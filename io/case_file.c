#include "io/case_file.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_CHARACTER = 4, CONTROL = 1 };

/* Returns the bytes written. */
static int put_utf8(char *to, int point) {
    if (point < 0x80 || point >= TEXT_RAW_BYTE) {
        *to = (char)(point & 0xff);
        return 1;
    }
    const int following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    to[0] = (char)(0xff80 >> following | point >> 6 * following);
    for (int k = 1; k <= following; k++)
        to[k] = (char)(0x80 | (point >> 6 * (following - k) & 0x3f));
    return following + 1;
}

static bool make_room(case_file *file, size_t length) {
    if (length + LONGEST_CHARACTER < file->room)
        return true;
    char *larger = realloc(file->bytes, 2 * file->room + 256);
    if (larger) {
        file->bytes = larger;
        file->room = 2 * file->room + 256;
    }
    return larger != NULL;
}

/* Every control character but a tab becomes CONTROL, which is an error outside a comment. */
static bool read_line(case_file *file, bool *is_last, io_error *error) {
    size_t length = 0;
    file->line = file->text.line;
    for (;;) {
        const int point = text_next(&file->text);
        if (!make_room(file, length))
            return io_fail(error, "out of memory for the line");
        if (point == EOF || point == '\n') {
            file->bytes[length] = '\0';
            *is_last = point == EOF;
            return true;
        }
        const bool is_control = point < ' ' && point != '\t';
        length += (size_t)put_utf8(file->bytes + length, is_control ? CONTROL : point);
    }
}

/* The bytes of the blank that the text starts with, or 0. */
static int blank_length(const char *text) {
    return *text == ' ' || *text == '\t' ? 1 : strncmp(text, "\xc2\xa0", 2) == 0 ? 2 : 0;
}

static char *skip_blanks(char *text) {
    while (blank_length(text) > 0)
        text += blank_length(text);
    return text;
}

static bool is_comment_or_end(const char *text) {
    return *text == '\0' || *text == '#' || *text == ';';
}

/* A comment within a line must follow a blank. */
static bool ends_here(char *text) {
    return *text == '\0' || (blank_length(text) > 0 && is_comment_or_end(skip_blanks(text)));
}

/* Cuts off the comment and the trailing blanks, and makes the other blanks spaces. */
static char *tidy(char *text) {
    char *to = text;
    for (char *from = text; !ends_here(from);) {
        const bool is_blank = blank_length(from) > 0;
        for (; blank_length(from) > 0; *to++ = ' ')
            from += blank_length(from);
        if (!is_blank)
            *to++ = *from++;
    }
    *to = '\0';
    return text;
}

/* The closing quote is the first that only a comment follows. */
static char *unquote(char *text) {
    for (char *end = strchr(text + 1, *text); end; end = strchr(end + 1, *text))
        if (ends_here(end + 1)) {
            *end = '\0';
            return text + 1;
        }
    return NULL;
}

static bool parse_entry(char *line, case_entry *entry, io_error *error) {
    char *sign = line + strcspn(line, "=:");
    if (*sign == '\0' || sign == line || strcspn(line, "#;") < (size_t)(sign - line))
        return io_fail(error,
                       strchr(tidy(line), CONTROL) ? "it is not text" : "expected 'name = value'");
    char *value = ends_here(sign + 1) ? sign : skip_blanks(sign + 1);
    *sign = '\0';
    *entry =
        (case_entry){tidy(line), *value == '"' || *value == '\'' ? unquote(value) : tidy(value)};
    if (!entry->value)
        return io_fail(error, "the value opens a quote that does not close at its end");
    return !(strchr(entry->name, CONTROL) || strchr(entry->value, CONTROL)) ||
           io_fail(error, "it is not text");
}

bool case_file_next(case_file *file, case_entry *entry, io_error *error) {
    *entry = (case_entry){0};
    for (bool is_last = false; !is_last;) {
        if (!read_line(file, &is_last, error))
            return false;
        char *line = skip_blanks(file->bytes);
        if (*line == '[' && !strchr(tidy(line), ']'))
            return io_fail(error, "expected ']' to close the heading");
        if (*line != '[' && !is_comment_or_end(line))
            return parse_entry(line, entry, error);
    }
    return true;
}

void case_file_release(case_file *file) {
    free(file->bytes);
}
