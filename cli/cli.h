/* What the parts of the program share. */
#ifndef IMEXRK_CLI_CLI_H
#define IMEXRK_CLI_CLI_H

#include "cli/options.h"
#include "io/checkpoint.h"
#include "io/log.h"
#include "io/series.h"
#include "problems/problem.h"

#include <limits.h>

enum { EXIT_FAILED_RUN = 1, EXIT_WRONG_CALL = 2 };

/* Prints the message on standard error and returns the exit status. */
__attribute__((format(printf, 2, 3))) int complain(int status, const char *format, ...);

/* Returns the exit status from a function that gives one, unless it is 0. */
#define CHECK(call)                                                                                \
    do {                                                                                           \
        const int checked = (call);                                                                \
        if (checked != 0)                                                                          \
            return checked;                                                                        \
    } while (0)

typedef struct {
    bool on_terminal, bar_is_drawn;
    double started, next_report, interval;
    double first_time;
    int64_t first_step;
} progress_display;

/* A run, from its options to its results. */
typedef struct {
    options given;
    checkpoint from_config, from_restart; /* these hold the text of the options that they gave */
    checkpoint to_save;

    model problem;
    imex_integrator *rk;
    int64_t bytes, device_bytes;
    bool steps_are_fixed;

    series snapshots;
    char earlier_series[PATH_MAX + 16]; /* where it is set aside, if there was one */
    csv_log diagnostics;
    int64_t checkpointed_step;

    progress_display display;
    double seconds;
    int64_t attempts; /* in those seconds */
} run;

/* Each takes the arguments after the command's name and returns an exit status, as do all below
 * that return an int. */
int command_run(int count, char **arguments);
int command_schemes(int count, char **arguments);

/* Each fills in the options that are not yet given. */
int read_config(run *job);
int read_restart(run *job);

/* Checks the options, fills in defaults, and counts the bytes. */
int plan_run(run *job);
int choose_steps(run *job);
int check_files(const run *job);

/* Allocates, reads the field or the checkpoint, and starts the integrator. */
int start_run(run *job);
int load_checkpoint(run *job);
int save_checkpoint(run *job);

/* The series, the log and the final field. */
int open_records(run *job);
double next_output_time(const run *job);
bool log_is_due(const run *job);
int write_records(run *job, bool at_end);
void close_records(run *job, bool failed);

void progress_start(run *job);
void progress_update(run *job);
void progress_clear(run *job);
double seconds_now(void);

/* 0 if the call succeeded; otherwise complains with the integrator's message. */
int check_library(const run *job, imex_status status);

/* Likewise for a model's function, which returns why it failed. */
int check_model(const char *failure);

field_grid grid_of(const model *m);

void print_summary(const run *job);
void print_plan(const run *job);
void print_help(void);

/* Bytes that this process could still take. */
int64_t memory_available(void);

#endif
