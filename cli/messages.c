/* A rank other than the first keeps its latest message, and prints it only if its failure is the
 * first that the ranks agree on. */
#include "cli/messages.h"

#include <stdarg.h>
#include <stdio.h>

static imex_ranks speakers = {.count = 1};
static char kept_message[4 * PATH_MAX];
static int agreed_failure;

void speak_for(const imex_ranks *ranks) {
    speakers = *ranks;
}

bool leave_to_first_rank(void) {
    speakers.count = 1;
    return speakers.own == 0;
}

int complain(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(kept_message, sizeof kept_message, format, arguments);
    va_end(arguments);
    if (speakers.own == 0)
        fprintf(stderr, "imexrk: %s\n", kept_message);
    return status;
}

int agree(int status) {
    if (speakers.count == 1 || agreed_failure != 0)
        return speakers.count == 1 ? status : agreed_failure;
    const int rank = imex_first_rank_with(&speakers, status != 0);
    if (rank == IMEX_NO_RANK)
        return 0;
    if (rank == speakers.own && rank > 0)
        fprintf(stderr, "imexrk: on rank %d, %s\n", rank, kept_message);
    imex_ranks_broadcast(&speakers, rank, &status, sizeof status);
    return agreed_failure = status;
}

int check_library(const imex_integrator *rk, imex_status status) {
    if (status == IMEX_OK)
        return 0;
    return complain(status == IMEX_BAD_ARGUMENT ? EXIT_WRONG_CALL : EXIT_FAILED_RUN, "%s",
                    imex_message(rk));
}

int check_model(const char *failure) {
    return failure ? complain(EXIT_FAILED_RUN, "%s", failure) : 0;
}

int check_file(bool succeeded, int status, const io_error *error) {
    return succeeded ? 0 : complain(status, "%s", error->message);
}

int check_range(const char *name, double value, double least, double most) {
    if (value == UNSET || (value >= least && value <= most))
        return 0;
    return complain(EXIT_WRONG_CALL, "--%s is %g; it must be from %g to %g", name, value, least,
                    most);
}
