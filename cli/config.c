/* Options from a case file. The first rank reads it for all, once, so it may be a pipe. */
#include "cli/config.h"

#include "io/case_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 1 << 24 };

static int read_bytes(const char *path, char *bytes, int *count) {
    FILE *file = fopen(path, "rb");
    *count = file ? (int)fread(bytes, 1, MOST_BYTES + 1, file) : 0;
    const int cause = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    if (cause != 0)
        return complain(EXIT_WRONG_CALL, "cannot read '%s': %s", path, strerror(cause));
    return *count <= MOST_BYTES
               ? 0
               : complain(EXIT_WRONG_CALL, "'%s' is over 16 MiB, so it is no case file", path);
}

static int take_entry(run *job, const char *where, case_entry entry, options *found) {
    checkpoint *kept = &job->from_config;
    char *name = kept->options[kept->option_count].name,
         *text = kept->options[kept->option_count].value;
    snprintf(name, CHECKPOINT_NAME_BYTES, "%s", entry.name + strspn(entry.name, "-"));
    for (char *next = name; *next; next++)
        *next = (char)(*next == '_' ? '-' : tolower((unsigned char)*next));
    if (snprintf(text, CHECKPOINT_VALUE_BYTES, "%s", entry.value) >= PATH_MAX)
        return complain(EXIT_WRONG_CALL, "%sthe value of %s is over %d bytes long", where, name,
                        PATH_MAX - 1);
    CHECK(set_option(where, name, text, found));
    return ++kept->option_count < CHECKPOINT_OPTIONS
               ? 0
               : complain(EXIT_WRONG_CALL, "%sthere are more keys than options", where);
}

static int take_entries(run *job, case_file *file) {
    const char *path = job->given.config;
    options found = no_options();
    for (;;) {
        case_entry entry;
        io_error error;
        char where[PATH_MAX + 32];
        const bool is_read = case_file_next(file, &entry, &error);
        snprintf(where, sizeof where, "%s, line %lld: ", path, file->line);
        if (!is_read)
            return complain(EXIT_WRONG_CALL, "%s%s", where, error.message);
        if (!entry.name)
            break;
        CHECK(take_entry(job, where, entry, &found));
    }
    if (found.config)
        return complain(EXIT_WRONG_CALL, "%s: one case file cannot name another", path);
    inherit_options(&job->given, &found);
    return 0;
}

static int share_and_parse(run *job, char *bytes) {
    int count = 0;
    CHECK(check_model(bytes ? NULL : "out of memory for the case file"));
    CHECK(job->ranks->own == 0 ? read_bytes(job->given.config, bytes, &count) : 0);
    imex_ranks_broadcast(job->ranks, 0, &count, sizeof count);
    imex_ranks_broadcast(job->ranks, 0, bytes, count);
    if (count == 0)
        return 0;
    FILE *stream = fmemopen(bytes, (size_t)count, "rb");
    if (!stream)
        return check_model("out of memory for the case file");
    case_file file = {text_open(stream)};
    const int status = take_entries(job, &file);
    case_file_release(&file);
    fclose(stream);
    return status;
}

int read_config(run *job) {
    char *bytes = malloc(MOST_BYTES + 1);
    const int status = share_and_parse(job, bytes);
    free(bytes);
    return status;
}
