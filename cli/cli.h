/* What the parts of the program share. */
#ifndef IMEXRK_CLI_CLI_H
#define IMEXRK_CLI_CLI_H

#include "cli/options.h"
#include "io/checkpoint.h"
#include "io/claim.h"
#include "io/log.h"
#include "io/xdmf.h"
#include "problems/channel/statistics.h"
#include "problems/line.h"
#include "problems/stiff.h"

#include <limits.h>

enum { EXIT_FAILED_RUN = 1, EXIT_WRONG_CALL = 2 };

/* Prints the message on standard error and returns the exit status. */
__attribute__((format(printf, 2, 3))) int complain(int status, const char *format, ...);

/* The status of the first rank that has failed, or 0. Once one has, the ranks talk no more. */
int agree(int status);

/* Returns the exit status from a function that gives one, unless it is 0. It is collective: every
 * rank must come to the same checks until one fails, so that none is left waiting for another. */
#define CHECK(call)                                                                                \
    do {                                                                                           \
        const int checked = agree(call);                                                           \
        if (checked != 0)                                                                          \
            return checked;                                                                        \
    } while (0)

typedef struct {
    bool on_terminal, bar_is_drawn;
    double started, next_report, interval;
    double first_time;
    int64_t first_step;
} progress_display;

/* A channel, and what the program keeps track of in it. */
typedef struct {
    channel flow;
    double *statistics; /* their record, and then the cells' centres */
    channel_totals totals;
    double most_energy;           /* that a sound flow can have */
    double sound_time, sound_cfl; /* when it was last found sound */
} channel_run;

/* A run, from its options to its results. */
typedef struct {
    options given, restarted;             /* the second are the checkpoint's */
    checkpoint from_config, from_restart; /* these hold the text of the options that they gave */
    checkpoint to_save;

    const struct family *family;
    int member; /* of the family */
    model line;
    stiff_model stiff;
    channel_run channel;

    /* The family's `choose` sets these. */
    problem_state *state;
    int64_t points;
    double default_step, default_end, default_cfl; /* the last is 0 for a fixed step */

    checkpoint_array kept; /* what a checkpoint holds besides the state, if it has a name */
    imex_integrator *rk;
    int64_t bytes, device_bytes; /* on this rank */
    struct {
        int64_t bytes, device_bytes, most_bytes;
    } of_all_ranks;
    bool steps_are_fixed;

    input_file initial_field;
    claim *claims;
    lineage ties;
    struct {
        earlier_file field, checkpoint;
        earlier_file displaced_series, displaced_log; /* by this run's own, from a failed call */
    } earlier;
    series snapshots;
    xdmf_file xdmf;
    csv_log diagnostics;
    char log_header[128]; /* if it is not a constant */
    int64_t checkpointed_step;
    int stop_signal; /* that any rank has had, as of this pause */

    progress_display display;
    int warnings_shown;
    double seconds;
    int64_t attempts; /* in those seconds */
} run;

typedef struct {
    const char *name, *equation;
} problem_title;

enum { LOG_COMMON_COLUMNS = 3 }; /* t, step and dt */

/* What the program needs of a kind of problem, in the order of a run. Those that return an int give
 * an exit status. Those marked as optional may be NULL. */
typedef struct family {
    problem_title (*title)(int member); /* with a NULL name after the last */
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
    bool has_xdmf; /* beside its series */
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

extern const family line_family, channel_family, stiff_family;

/* Problem 0, 1, ... of all the families, then one with a NULL name. */
problem_title listed_problem(int index);

/* Each takes the arguments after the command's name and returns an exit status, as do all below
 * that return an int. */
int command_run(int count, char **arguments);
int command_schemes(int count, char **arguments);
int command_bench(int count, char **arguments);

/* Each fills in the options that are not yet given. */
int read_config(run *job);
int read_restart(run *job);

int find_problem(run *job);

/* Checks the options, fills in defaults, and counts the bytes. */
int plan_run(run *job);
int choose_steps(run *job);
int check_files(const run *job);

/* Whether the run's snapshots fit in a series that holds so many already. */
int check_snapshot_count(const run *job, int64_t held);

/* Where this call starts, known before the integrator is started. */
double starting_time(const run *job);
int64_t starting_step(const run *job);

/* Takes the sole right to write the files; and checks that it has not been lost. */
int claim_files(run *job);
int check_claims(const run *job);

/* `names` are the species', between commas. */
int set_species_options(const run *job, const char *names);

/* Allocates, reads the field or the checkpoint, and starts the integrator. */
int start_run(run *job);
int load_checkpoint(run *job);
int save_checkpoint(run *job);
bool replaces_own_checkpoint(const run *job);

/* The series, the log and the final field. */
bool writes_series(const run *job);
bool writes_xdmf(const run *job);
int open_records(run *job);
double next_output_time(const run *job);
bool log_is_due(const run *job);
int find_log_row(run *job, double row[LOG_COLUMNS]); /* after the family's `view` */
int write_records(run *job, bool at_end);
bool series_was_replaced(const run *job);

/* Takes the run's agreed status so far, and returns its last. */
int close_records(run *job, int status, bool is_complete);

void progress_start(run *job);
void progress_update(run *job);
void progress_clear(run *job);
double seconds_now(void);

/* 0 if the call succeeded; otherwise complains with the integrator's message. */
int check_library(const run *job, imex_status status);

/* Likewise for a model's function, which returns why it failed. */
int check_model(const char *failure);

/* And for a file's, with this exit status. */
int check_file(bool succeeded, int status, const io_error *error);

/* Of an option, if it is given. */
int check_range(const char *name, double value, double least, double most);

/* Members of the summary's JSON object, after its first. */
void put_text(const char *key, const char *value);
void put_integer(const char *key, long long value);
void put_real(const char *key, double value);
void put_warnings(const imex_integrator *rk);

void print_summary(const run *job);
void print_plan(const run *job);
void print_help(void);

/* Bytes that this rank could still take, if those on its node all take as much. */
int64_t memory_available(void);

#endif
