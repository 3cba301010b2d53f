/* What the parts of the program share. */
#ifndef IMEXRK_CLI_CLI_H
#define IMEXRK_CLI_CLI_H

#include "cli/options.h"
#include "problems/problem.h"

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

/* A run, from its options to its results. */
typedef struct {
    options given;
    model problem;
    imex_integrator *rk;
    int64_t bytes, device_bytes;
    bool steps_are_fixed;
    double seconds;
} run;

/* Each takes the arguments after the command's name and returns an exit status. */
int command_run(int count, char **arguments);
int command_schemes(int count, char **arguments);

/* Checks the options, fills in defaults, allocates, and starts the integrator. */
int set_up(run *job, const char *problem_name);

/* The part of that which sizes the steps. */
int choose_steps(run *job);

/* 0 if the call succeeded; otherwise complains with the integrator's message. */
int check_library(const run *job, imex_status status);

/* Likewise for a model's function, which returns why it failed. */
int check_model(const char *failure);

void print_summary(const run *job);
void print_help(void);

/* Bytes that this process could still take. */
int64_t memory_available(void);

#endif
