/* Makes the manual page: copies a template, with the table of options for its line @OPTIONS@. */
#include "cli/option_table.h"

#include <stdio.h>
#include <string.h>

static void put_escaped(const char *text) {
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
}

static void put_options(void) {
    for (const option *row = option_table; row->name; row++) {
        fputs(row->kind == HEADING ? ".SS " : ".TP\n\\fB\\-\\-", stdout);
        put_escaped(row->name);
        if (row->kind != HEADING) {
            printf("\\fR%s%s\n\\&", *row->value ? " " : "", row->value);
            put_escaped(row->help);
        }
        putchar('\n');
    }
}

int main(void) {
    for (char line[256]; fgets(line, sizeof line, stdin);)
        if (strcmp(line, "@OPTIONS@\n") == 0)
            put_options();
        else
            fputs(line, stdout);
    return fflush(stdout) != 0;
}
