/* Turns the options into a started integrator. */
#ifndef IMEXRK_CLI_SET_UP_H
#define IMEXRK_CLI_SET_UP_H

#include "cli/job.h"

/* Problem 0, 1, ... of all the families, then one with a NULL name. */
problem_title listed_problem(int index);

int find_problem(run *job);

/* Checks the options, fills in defaults, and counts the bytes. */
int plan_run(run *job);

/* Allocates, reads the field or the checkpoint, and starts the integrator. */
int start_run(run *job);

#endif
