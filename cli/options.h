/* The options of `imexrk run`. One table serves the parser and the help. */
#ifndef IMEXRK_CLI_OPTIONS_H
#define IMEXRK_CLI_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

/* An option that was not given is NULL, false or UNSET. No number may be negative. */
enum { UNSET = -1 };

typedef struct {
    const char *space;
    int64_t n;
    double length, nu;
    const char *init;
    int64_t seed;

    const char *scheme;
    int64_t registers;
    double dt, t_end;
    int64_t steps;

    double rtol, atol, cfl, dt_min, dt_max;
    int64_t max_steps;
    const char *norm, *controller;
    bool no_reject;

    int64_t threads;
    const char *isa, *device, *solver;
    bool no_fuse;

    const char *output;
    bool json;
} options;

/* Returns an exit status. */
int parse_options(int count, char **arguments, options *given);

void print_options(void);

#endif
