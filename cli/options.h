/* The options of `imexrk run`. One table serves the parser and the help. */
#ifndef IMEXRK_CLI_OPTIONS_H
#define IMEXRK_CLI_OPTIONS_H

#include "cli/messages.h"
#include "io/checkpoint.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): in the order of the help */
    const char *problem, *space;
    int64_t n;
    double length, nu, eps;
    const char *advection;
    const char *init;
    int64_t seed;

    double re, re_tau;
    const char *drive;
    int64_t nx, ny, nz;
    double lx, lz, stretch, noise, stats_from;
    int64_t stats_every;
    bool refine;

    const char *scheme;
    bool implicit;
    const char *jacobian, *predictor;
    int64_t registers;
    double dt, t_end;
    int64_t steps;

    double rtol, atol, cfl, dt_min, dt_max;
    int64_t max_steps;
    const char *norm, *controller, *species_atol, *nonnegative;
    bool no_reject;

    int64_t threads;
    const char *isa, *device, *solver;
    bool no_fuse, no_replay;

    const char *output, *log, *checkpoint, *restart, *config;
    double output_every;
    int64_t log_every, checkpoint_every;
    bool json, quiet, dry_run;
} options;

options no_options(void);

/* An int that is returned here is an exit status. The first argument may be the problem's name. */
int parse_options(int count, char **arguments, options *given);

/* Sets an option from a file, which `where` names in messages. The text is borrowed. */
int set_option(const char *where, const char *name, const char *text, options *given);

/* Refuses any given option but these, which lie between bars. */
int check_only_options(const options *given, const char *command, const char *allowed);

/* Refuses any given option that is not for the given problem. */
int check_options_apply(const options *given);

/* Refuses any given option of the grid or the equation that differs from the saved one. */
int check_same_problem(const options *given, const options *saved);

/* Takes from `source` the options that are not given. */
void inherit_options(options *given, const options *source);

/* Lists the options that a restart inherits, as text that set_option reads back exactly. */
void list_lasting_options(const options *given, checkpoint *saved);

#endif
