/* The imexrk program: starts the ranks, and finds the command. */
#include "cli/bench.h"
#include "cli/check.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/run.h"
#include "cli/schemes.h"
#include "parallel/world.h"

#include <errno.h>
#include <signal.h>

#include <stdio.h>
#include <string.h>

static int dispatch(const imex_ranks *ranks, int count, char **arguments) {
    for (int k = 0; k < count; k++)
        if (!strcmp(arguments[k], "--help") || !strcmp(arguments[k], "-h") ||
            !strcmp(arguments[0], "help")) {
            print_help();
            return 0;
        }
    if (count < 1)
        return complain(EXIT_WRONG_CALL, "no command; try 'imexrk run ks' or 'imexrk --help'");
    if (strcmp(arguments[0], "run") == 0)
        return command_run(ranks, count - 1, arguments + 1);
    if (!leave_to_first_rank())
        return 0;
    if (strcmp(arguments[0], "schemes") == 0)
        return command_schemes(count - 1, arguments + 1);
    if (strcmp(arguments[0], "bench") == 0)
        return command_bench(count - 1, arguments + 1);
    if (strcmp(arguments[0], "check") == 0)
        return command_check(count - 1, arguments + 1);
    if (strcmp(arguments[0], "--version") == 0) {
        printf("imexrk %s\n", imex_version());
        return 0;
    }
    return complain(EXIT_WRONG_CALL,
                    "unknown command '%s'; the commands are run, schemes, bench and check",
                    arguments[0]);
}

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a failed write, which is reported */
    imex_ranks ranks;
    const char *obstacle = world_start(&ranks);
    speak_for(&ranks);
    int status = check_model(obstacle);
    if (ranks.own > 0 && !freopen("/dev/null", "w", stdout))
        status = complain(EXIT_FAILED_RUN, "cannot open /dev/null: %s", strerror(errno));
    status = agree(status);
    if (status == 0)
        status = agree(dispatch(&ranks, argc - 1, argv + 1));
    world_finish(&ranks);
    if (fflush(stdout) != 0 || ferror(stdout))
        return complain(EXIT_FAILED_RUN, "cannot write to standard output: %s", strerror(errno));
    return status;
}
