/* Finds, before the run, any reason why its files could not be written. */
#include "cli/cli.h"
#include "io/h5_field.h"
#include "io/replace.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>

/* The absolute name of a file that need not exist yet. */
static void resolve(const char *path, char resolved[2 * PATH_MAX]) {
    char for_folder[PATH_MAX], for_name[PATH_MAX], folder[PATH_MAX] = "";
    if (realpath(path, resolved))
        return;
    snprintf(for_folder, sizeof for_folder, "%s", path);
    snprintf(for_name, sizeof for_name, "%s", path);
    snprintf(resolved, 2 * PATH_MAX, "%s/%s", realpath(dirname(for_folder), folder) ? folder : "",
             basename(for_name));
}

static bool same_file(const char *one, const char *other) {
    char first[2 * PATH_MAX], second[2 * PATH_MAX];
    if (!one || !other)
        return false;
    resolve(one, first);
    resolve(other, second);
    return strcmp(first, second) == 0;
}

static int check_intervals(const options *given) {
    if (given->output_every != UNSET && !(given->output && has_extension(given->output, ".h5")))
        return complain(EXIT_WRONG_CALL, "--output-every needs an --output that ends in .h5");
    if (given->checkpoint_every != UNSET && !given->checkpoint)
        return complain(EXIT_WRONG_CALL, "--checkpoint-every needs --checkpoint");
    if (given->log_every != UNSET && !given->log)
        return complain(EXIT_WRONG_CALL, "--log-every needs --log");
    if (given->output_every != UNSET &&
        given->t_end / given->output_every + 2 > SERIES_MOST_SNAPSHOTS)
        return complain(EXIT_WRONG_CALL,
                        "--output-every %g makes over %d snapshots, the most that a series holds",
                        given->output_every, SERIES_MOST_SNAPSHOTS - 2);
    return 0;
}

int check_files(const run *job) {
    enum { OUTPUT, LOG, CHECKPOINT, RESTART, INIT, CONFIG, FILES };
    static const char *const names[FILES] = {"output",  "log",  "checkpoint",
                                             "restart", "init", "config"};
    const options *given = &job->given;
    const char *const paths[FILES] = {given->output,
                                      given->log,
                                      given->checkpoint,
                                      given->restart,
                                      given->restart ? NULL : given->init,
                                      given->config};
    CHECK(check_intervals(given));
    if (given->output && !has_extension(given->output, ".npy") &&
        !has_extension(given->output, ".csv") && !has_extension(given->output, ".h5"))
        return complain(EXIT_WRONG_CALL,
                        "cannot write '%s': the name must end in .npy, .csv or .h5", given->output);
    for (int written = OUTPUT; written <= CHECKPOINT; written++) {
        io_error error;
        const bool is_hdf5 =
            paths[written] &&
            (written == CHECKPOINT || (written == OUTPUT && has_extension(paths[written], ".h5")));
        if ((is_hdf5 && !h5_can_handle(paths[written], &error)) ||
            (paths[written] && !can_replace(paths[written], &error)))
            return complain(EXIT_WRONG_CALL, "%s", error.message);
        for (int other = written + 1; other < FILES; other++) {
            const bool is_update =
                (written == CHECKPOINT && other == RESTART) || (written == OUTPUT && other == INIT);
            if (!is_update && same_file(paths[written], paths[other]))
                return complain(EXIT_WRONG_CALL, "--%s and --%s name the same file, '%s'",
                                names[written], names[other], paths[written]);
        }
    }
    return 0;
}
