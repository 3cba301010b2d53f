/* Messages and exit statuses. The first rank speaks for all. Another keeps its last message, and
 * prints it only if its failure is the first that the ranks agree on. */
#include "cli/cli.h"

#include <stdarg.h>
#include <stdio.h>

static char kept_message[4 * PATH_MAX];
static int agreed_failure;

int complain(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(kept_message, sizeof kept_message, format, arguments);
    va_end(arguments);
    if (ranks.own == 0)
        fprintf(stderr, "imexrk: %s\n", kept_message);
    return status;
}

int agree(int status) {
    if (ranks.count == 1 || agreed_failure != 0)
        return ranks.count == 1 ? status : agreed_failure;
    const int rank = ranks_first_with(status != 0);
    if (rank == NO_RANK)
        return 0;
    if (rank == ranks.own && rank > 0)
        fprintf(stderr, "imexrk: on rank %d, %s\n", rank, kept_message);
    ranks_broadcast(rank, &status, sizeof status);
    return agreed_failure = status;
}

int check_library(const run *job, imex_status status) {
    if (status == IMEX_OK)
        return 0;
    return complain(status == IMEX_BAD_ARGUMENT ? EXIT_WRONG_CALL : EXIT_FAILED_RUN, "%s",
                    imex_message(job->rk));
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
