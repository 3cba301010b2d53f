/* Opens the series and the log. A restart first finds which files are its own, and touches none
 * until it has found both. */
#include "cli/cli.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct record_search record_search;

/* The search for a series or a log. */
struct record_search {
    const char *noun, *option, *path;
    kinship (*examine)(run *job, const record_search *search, const char *name, io_error *why);
    restart_point from;
    const double *row; /* of a log, at the checkpoint; or NULL */

    bool is_found;
    char copy[PATH_MAX]; /* where it is, if another call has left it beside its name */
};

static kinship examine_series(run *job, const record_search *search, const char *name,
                              io_error *why) {
    return series_examine(&job->snapshots, name, &search->from, why);
}

static kinship examine_log(run *job, const record_search *search, const char *name, io_error *why) {
    return log_examine(&job->diagnostics, name, &search->from, search->row, why);
}

static bool exists_for_first_rank(const char *path) {
    return ranks_first_with(ranks.own == 0 && access(path, F_OK) == 0) == 0;
}

/* The user may have removed some of the numbered names. */
static int count_copies(const char *path, const char *ending, char target[PATH_MAX]) {
    enum { LONGEST_GAP = 20 };
    char name[PATH_MAX];
    int last = 0;
    if (ranks.own == 0 && path_follow_links(path, target))
        for (int number = 1;
             number <= last + LONGEST_GAP && second_name(target, ending, number, name); number++)
            last = path_is_taken(name) ? number : last;
    ranks_broadcast(0, &last, sizeof last);
    return last;
}

/* Stops at one that is its own. Otherwise names one that is unproven, if there is any. */
static kinship search_copies(run *job, const record_search *search, const char *ending,
                             char found[PATH_MAX]) {
    char target[PATH_MAX] = "", name[PATH_MAX];
    kinship best = FOREIGN;
    for (int number = count_copies(search->path, ending, target); number > 0 && best != OWN;
         number--) {
        io_error why;
        second_name(target, ending, number, name);
        const kinship kin = search->examine(job, search, name, &why);
        if (kin < best) {
            best = kin;
            memcpy(found, name, sizeof name);
        }
    }
    return best;
}

static int find_record(run *job, record_search *search) {
    const char *path = search->path;
    const bool exists = exists_for_first_rank(path);
    char copy[PATH_MAX];
    io_error why = {""};
    const kinship at_path = exists ? search->examine(job, search, path, &why) : FOREIGN;
    kinship beside = at_path == OWN ? FOREIGN : search_copies(job, search, "failed", copy);
    if (at_path == FOREIGN && beside == FOREIGN &&
        search_copies(job, search, "earlier", copy) == OWN)
        beside = OWN;
    search->is_found = exists || beside == OWN;
    if (beside == OWN)
        memcpy(search->copy, copy, sizeof copy);
    if (at_path == OWN || beside == OWN)
        return 0;
    if (!exists)
        return search->from.interval == 0
                   ? 0
                   : complain(0, "warning: there is no '%s' here, so a new %s begins at t = %.15g",
                              path, search->noun, search->from.t);
    if (beside == UNPROVEN)
        return complain(EXIT_WRONG_CALL,
                        "cannot tell that '%s' is this run's %s, and not '%s'; name the right one "
                        "as --%s, with the other moved away",
                        path, search->noun, copy, search->option);
    if (at_path == FOREIGN)
        return complain(EXIT_WRONG_CALL,
                        "'%s' is not this run's %s: %s; move it, or name another --%s", path,
                        search->noun, why.message, search->option);
    search->examine(job, search, path, &why); /* again, so that it is the last */
    return complain(0,
                    "warning: '%s' fits the checkpoint, but nothing proves it to be this run's %s; "
                    "it is continued, and nothing in it will be lost",
                    path, search->noun);
}

/* The file in its way is another run's, and is kept. */
static int adopt_copy(const record_search *search, earlier_file *displaced) {
    char target[PATH_MAX];
    io_error error;
    if (ranks.own > 0 || !search->copy[0])
        return 0;
    displaced->is_kept = true;
    path_follow_links(search->path, target);
    if (!earlier_set_aside(displaced, target, &error))
        return complain(EXIT_FAILED_RUN, "%s", error.message);
    if (rename(search->copy, target) == 0)
        return complain(0, "this run's %s was in '%s', and goes on as '%s'", search->noun,
                        search->copy, search->path);
    const int cause = errno;
    if (earlier_is_held(displaced))
        earlier_put_back(displaced, NULL);
    return complain(EXIT_FAILED_RUN, "cannot rename '%s': %s", search->copy, strerror(cause));
}

static bool is_saved_name(const char *given, const char *saved) {
    return given && saved && strcmp(given, saved) == 0;
}

static int find_records(run *job, record_search *snapshots, record_search *log) {
    const options *given = &job->given, *saved = &job->restarted;
    double row[LOG_COLUMNS] = {0};
    snapshots->from = log->from =
        (restart_point){&job->ties, imex_time(job->rk), imex_count(job->rk, IMEX_STEPS)};
    if (is_saved_name(given->output, saved->output))
        snapshots->from.interval = fmax(saved->output_every, 0);
    if (is_saved_name(given->log, saved->log))
        log->from.interval = fmax((double)saved->log_every, 1);
    if (job->family->view)
        CHECK(job->family->view(job));
    if (writes_series(job))
        CHECK(find_record(job, snapshots));
    if (!given->log || ranks_first_with(ranks.own == 0 && path_standard_stream(given->log)) == 0)
        return 0;
    CHECK(find_log_row(job, row));
    log->row = given->refine ? NULL : row;
    const int status = find_record(job, log);
    log->row = NULL;
    return status;
}

static bool keeps_steps(const options *given, const options *saved) {
    return given->restart && !given->refine && is_saved_name(given->scheme, saved->scheme) &&
           given->implicit == saved->implicit && given->dt == saved->dt &&
           given->rtol == saved->rtol && given->atol == saved->atol && given->cfl == saved->cfl &&
           given->dt_max == saved->dt_max;
}

static void lay_out_records(run *job) {
    const options *given = &job->given;
    job->diagnostics.first_state_column = LOG_COMMON_COLUMNS;
    job->family->lay_out_records(job);
    job->snapshots.path = given->output;
    job->snapshots.run = job->ties.run;
    job->diagnostics.path = given->log;
    job->snapshots.past.has_same_steps = job->diagnostics.past.has_same_steps =
        keeps_steps(given, &job->restarted);
}

int open_records(run *job) {
    const options *given = &job->given;
    record_search snapshots = {"series", "output", given->output, examine_series};
    record_search log = {"log", "log", given->log, examine_log};
    io_error error;
    lay_out_records(job);
    if (given->restart && (writes_series(job) || given->log))
        CHECK(find_records(job, &snapshots, &log));
    if (!snapshots.is_found) {
        job->snapshots.extent = (series_extent){.last_time = -INFINITY};
        job->snapshots.past.kin = OWN;
        job->snapshots.past.last_time = -INFINITY;
    }
    CHECK(check_snapshot_count(job, job->snapshots.extent.count));
    CHECK(check_claims(job));

    CHECK(adopt_copy(&snapshots, &job->earlier.displaced_series));
    CHECK(adopt_copy(&log, &job->earlier.displaced_log));
    if (snapshots.is_found)
        CHECK(check_file(series_resume(&job->snapshots, &error), EXIT_WRONG_CALL, &error));
    if (!given->log)
        return 0;
    return check_file(log.is_found ? log_resume(&job->diagnostics, &error)
                                   : log_create(&job->diagnostics, &error),
                      EXIT_WRONG_CALL, &error);
}
