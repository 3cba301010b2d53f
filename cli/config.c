/* Case files: `name = value` lines with the options' names, under any section headings. */
#include "cli/cli.h"
#include "io/text_stream.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <string.h>

typedef struct {
    run *job;
    text_stream text;
    long long line;
    options found;
    int status;
} reading;

/* Returns the bytes written: at most 4. */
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

/* Hands inih a line of UTF-8, without comments or the indentation that it would take for a
 * continued value. */
static char *next_line(char *line, int room, void *user) {
    reading *from = user;
    int length = 0, point = 0;
    bool in_comment = false, quoted = false;
    from->line = from->text.line;
    while (from->status == 0 && (point = text_next(&from->text)) != EOF && point != '\n') {
        point = point == 0xa0 || point == '\t' ? ' ' : point;
        quoted = quoted != (point == '"');
        in_comment = in_comment || (!quoted && (point == '#' || point == ';') &&
                                    (length == 0 || line[length - 1] == ' '));
        if (in_comment || (length == 0 && point == ' '))
            continue;
        if (length + 6 > room || point < ' ')
            from->status =
                complain(EXIT_WRONG_CALL, "%s, line %lld: it is not text, or is over %d bytes long",
                         from->job->given.config, from->line, room - 6);
        else
            length += put_utf8(line + length, point);
    }
    line[length] = '\0';
    return from->status == 0 && (point != EOF || length > 0) ? line : NULL;
}

static int take(void *user, const char *section, const char *key, const char *value) {
    (void)section;
    reading *from = user;
    checkpoint *kept = &from->job->from_config;
    char where[PATH_MAX + 32];
    snprintf(where, sizeof where, "%s, line %lld: ", from->job->given.config, from->line);
    char *name = kept->options[kept->option_count].name,
         *text = kept->options[kept->option_count].value;
    snprintf(name, CHECKPOINT_NAME_BYTES, "%s", key + strspn(key, "-"));
    for (char *next = name; *next; next++)
        *next = (char)(*next == '_' ? '-' : tolower((unsigned char)*next));
    const int length = (int)strlen(value),
              quotes = length > 1 && strchr("\"'", value[0]) && value[length - 1] == value[0];
    snprintf(text, CHECKPOINT_VALUE_BYTES, "%.*s", length - 2 * quotes, value + quotes);
    from->status = set_option(where, name, text, &from->found);
    if (from->status == 0 && ++kept->option_count == CHECKPOINT_OPTIONS)
        from->status = complain(EXIT_WRONG_CALL, "%sthere are more keys than options", where);
    return 1;
}

int read_config(run *job) {
    const char *path = job->given.config;
    FILE *file = fopen(path, "rb");
    if (!file)
        return complain(EXIT_WRONG_CALL, "cannot read '%s': %s", path, strerror(errno));
    reading from = {.job = job, .text = text_open(file), .found = no_options()};
    const int bad_line = ini_parse_stream(next_line, &from, take, &from);
    const bool unreadable = ferror(file);
    fclose(file);
    CHECK(from.status);
    if (unreadable)
        return complain(EXIT_WRONG_CALL, "cannot read '%s': %s", path, strerror(errno));
    if (bad_line != 0)
        return complain(EXIT_WRONG_CALL, "%s, line %d: expected 'name = value'", path, bad_line);
    if (from.found.config)
        return complain(EXIT_WRONG_CALL, "%s: one case file cannot name another", path);
    inherit_options(&job->given, &from.found);
    return 0;
}
