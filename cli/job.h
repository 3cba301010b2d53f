/* A run, and what the program needs of each kind of problem. */
#ifndef IMEXRK_CLI_JOB_H
#define IMEXRK_CLI_JOB_H

#include "cli/messages.h"
#include "cli/options.h"
#include "io/field.h"
#include "io/log_rows.h"
#include "io/records.h"
#include "problems/state.h"

#include <limits.h>

typedef struct {
    bool on_terminal, bar_is_drawn;
    double started, next_report, interval;
    double first_time;
    int64_t first_step;
} progress_display;

/* A run, from its options to its results. */
typedef struct {
    const imex_ranks *ranks;
    int launched_ranks;
    options given;
    options restarted;                    /* the options in the checkpoint */
    checkpoint from_config, from_restart; /* these hold the text of the options that they gave */
    checkpoint to_save;

    const struct family *family;
    int member; /* the problem's number within its family */
    void *own;  /* the family's own state */

    /* The family's `choose` sets these. */
    problem_state *state;
    int64_t points;
    double default_step, default_end, default_cfl; /* a default_cfl of 0 means a fixed step */
    bool has_uncounted_plans; /* FFT plans are not in `bytes` until they are made */

    checkpoint_array kept; /* what a checkpoint holds besides the state, if it has a name */
    imex_integrator *rk;
    int64_t bytes, device_bytes; /* on this rank */
    struct {
        int64_t bytes, device_bytes, most_bytes;
    } of_all_ranks;
    bool steps_are_fixed;

    input_file initial_field;
    records files;
    char log_header[128]; /* room for a header that depends on the options */
    int64_t checkpointed_step;
    int stop_signal; /* a signal that any rank has had by this pause */

    progress_display display;
    int warnings_shown;
    double seconds;
    int64_t attempts; /* steps tried during the timed seconds */
} run;

typedef struct {
    const char *name, *equation;
} problem_title;

/* What the program needs of a kind of problem, in the order of a run. Those that return an int give
 * an exit status. Those marked as optional may be NULL. */
typedef struct family {
    size_t own_bytes;
    problem_title (*title)(int member); /* past the last member, the name is NULL */
    bool (*is_one_cell)(int member);    /* optional: then it is not shared between ranks */
    int (*choose)(run *job);            /* checks its own options, and fills in their defaults */
    imex_status (*describe)(run *job);
    imex_status (*set_tolerances)(run *job, imex_norm norm, double rtol, double atol);
    const char *(*species)(const run *job); /* optional: their names, between commas */
    imex_status (*set_cfl)(run *job, double cfl);
    void (*add_bytes)(run *job);      /* optional */
    const char *(*prepare)(run *job); /* optional */

    int (*fill_state)(run *job);
    int (*refine_state)(run *job); /* only if it takes --refine */

    /* Sets the series' layout and the log's header. */
    void (*lay_out_records)(run *job);
    bool has_xdmf; /* an XDMF file is written beside the series */
    /* These three are optional. `inspect` comes first at every pause, and can end the run. */
    bool (*wants_pause)(const run *job);
    int (*inspect)(run *job);
    void (*explain_blow_up)(const run *job);
    /* Readies the series' field, which serves the final output too; then finds a row of the log,
     * from after its time, step and dt. */
    int (*view)(run *job); /* optional */
    int (*find_log_row)(run *job, double *row);

    void (*print_heading)(const run *job);
    void (*print_json)(const run *job);
    void (*release)(run *job);
} family;

static inline bool writes_series(const run *job) {
    return job->given.output && has_extension(job->given.output, ".h5");
}

#endif
