/* Messages and exit statuses. The first rank speaks for all. */
#ifndef IMEXRK_CLI_MESSAGES_H
#define IMEXRK_CLI_MESSAGES_H

#include "io/error.h"
#include "parallel/ranks.h"

enum { EXIT_FAILED_RUN = 1, EXIT_WRONG_CALL = 2 };

/* The ranks that agree from now on; by default there is one. */
void speak_for(const imex_ranks *ranks);

/* Leaves the work to the first rank, and returns whether this is that one. */
bool leave_to_first_rank(void);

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

/* 0 if the call succeeded; otherwise complains with the integrator's message. */
int check_library(const imex_integrator *rk, imex_status status);

/* Reports the failure that a model's function returned, if any, and gives the exit status. */
int check_model(const char *failure);

/* Reports the error of a call in io/, if it failed, and then returns this exit status. */
int check_file(bool succeeded, int status, const io_error *error);

/* An option that was not given is NULL, false or UNSET. No number may be negative. */
enum { UNSET = -1 };

/* Complains if an option is given, and is outside these limits. */
int check_range(const char *name, double value, double least, double most);

#endif
