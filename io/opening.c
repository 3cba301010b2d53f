#include "io/opening.h"

#include "io/log.h"
#include "io/log_examine.h"
#include "io/series.h"
#include "io/series_examine.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The series or the log, while it is looked for. */
typedef struct {
    records *files;
    bool is_series;
    const char *noun, *option, *path;
    record_search *search;
    const double *row;
} sought;

static kinship examine(const sought *record, const char *name, io_error *why) {
    const restart_point *from = &record->search->from;
    return record->is_series ? series_examine(&record->files->snapshots, name, from, why)
                             : log_examine(&record->files->log, name, from, record->row, why);
}

static bool holds_on_first_rank(const imex_ranks *ranks, bool condition) {
    return imex_first_rank_with(ranks, condition) == 0;
}

/* The user may have removed some of the numbered names. */
static int count_copies(const sought *record, const char *ending, char target[PATH_MAX]) {
    enum { LONGEST_GAP = 20 };
    const imex_ranks *ranks = record->files->ranks;
    char name[PATH_MAX];
    int last = 0;
    if (ranks->own == 0 && path_follow_links(record->path, target))
        for (int number = 1;
             number <= last + LONGEST_GAP && second_name(target, ending, number, name); number++)
            last = path_is_taken(name) ? number : last;
    imex_ranks_broadcast(ranks, 0, &last, sizeof last);
    return last;
}

/* Stops at one that is its own. Otherwise names one that is unproven, if there is any. */
static kinship search_copies(const sought *record, const char *ending, char found[PATH_MAX]) {
    char target[PATH_MAX] = "", name[PATH_MAX];
    kinship best = FOREIGN;
    for (int number = count_copies(record, ending, target); number > 0 && best != OWN; number--) {
        io_error why;
        second_name(target, ending, number, name);
        const kinship kin = examine(record, name, &why);
        if (kin < best) {
            best = kin;
            memcpy(found, name, sizeof name);
        }
    }
    return best;
}

static bool find_record(const sought *record, io_error *error) {
    const char *path = record->path;
    record_search *search = record->search;
    const bool exists = holds_on_first_rank(record->files->ranks, access(path, F_OK) == 0);
    char copy[PATH_MAX];
    io_error why = {""};
    const kinship at_path = exists ? examine(record, path, &why) : FOREIGN;
    kinship beside = at_path == OWN ? FOREIGN : search_copies(record, "failed", copy);
    if (at_path == FOREIGN && beside == FOREIGN && search_copies(record, "earlier", copy) == OWN)
        beside = OWN;
    search->is_found = exists || beside == OWN;
    if (beside == OWN)
        memcpy(search->copy, copy, sizeof copy);
    if (!search->is_found && search->from.interval > 0)
        records_notify(record->files,
                       "warning: there is no '%s' here, so a new %s begins at t = %.15g", path,
                       record->noun, search->from.t);
    if (at_path == OWN || beside == OWN || !exists)
        return true;
    if (beside == UNPROVEN)
        return io_fail(error,
                       "cannot tell that '%s' is this run's %s, and not '%s'; name the right one "
                       "as %s, with the other moved away",
                       path, record->noun, copy, record->option);
    if (at_path == FOREIGN)
        return io_fail(error, "'%s' is not this run's %s: %s; move it, or name another %s", path,
                       record->noun, why.message, record->option);
    examine(record, path,
            &why); /* again, as the file that was examined last is the one to go on with */
    records_notify(record->files,
                   "warning: '%s' fits the checkpoint, but nothing proves it to be this run's %s; "
                   "it is continued, and nothing in it will be lost",
                   path, record->noun);
    return true;
}

void records_bind(records *files) {
    files->snapshots.ranks = files->log.ranks = files->ranks;
    files->snapshots.run = files->ties.run;
}

bool records_find(records *files, records_search *search, io_error *error) {
    const sought snapshots = {
        files, true, "series", files->series_option, files->snapshots.path, &search->series};
    const sought log = {files,           false,        "log",      files->log_option,
                        files->log.path, &search->log, search->row};
    const bool has_log_file =
        log.path && !holds_on_first_rank(files->ranks, path_standard_stream(log.path));
    const bool are_found = (!snapshots.path || find_record(&snapshots, error)) &&
                           (!has_log_file || find_record(&log, error));
    return all_succeed(files->ranks, are_found, error);
}

/* The file in its way is another run's, and is kept. */
static bool adopt_copy(const records *files, const char *noun, const char *path, const char *copy,
                       earlier_file *displaced, io_error *error) {
    char target[PATH_MAX];
    if (files->ranks->own > 0 || !copy[0])
        return true;
    displaced->is_kept = true;
    path_follow_links(path, target);
    if (!earlier_set_aside(displaced, target, error))
        return false;
    if (rename(copy, target) == 0) {
        records_notify(files, "this run's %s was in '%s', and goes on as '%s'", noun, copy, path);
        return true;
    }
    io_fail(error, "cannot rename '%s': %s", copy, strerror(errno));
    if (earlier_is_held(displaced))
        earlier_put_back(displaced, NULL);
    return false;
}

bool records_open(records *files, const records_search *search, io_error *error) {
    series *snapshots = &files->snapshots;
    if (!search->series.is_found) {
        snapshots->extent = (series_extent){.last_time = -INFINITY};
        snapshots->past.kin = OWN;
        snapshots->past.last_time = -INFINITY;
    }
    const bool are_in_place = claims_are_held(files->claims, error) &&
                              adopt_copy(files, "series", snapshots->path, search->series.copy,
                                         &files->earlier.displaced_series, error) &&
                              adopt_copy(files, "log", files->log.path, search->log.copy,
                                         &files->earlier.displaced_log, error);
    if (!all_succeed(files->ranks, are_in_place, error) ||
        (search->series.is_found && !series_resume(snapshots, error)))
        return false;
    return !files->log.path ||
           all_succeed(files->ranks,
                       (search->log.is_found ? log_resume : log_create)(&files->log, error), error);
}
