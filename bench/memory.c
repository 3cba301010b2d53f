/* The peak resident memory of the whole imexrk process, as the kernel accounts it. The last runs
 * write about 2 GB of files, in a temporary folder within the present one. */
#include "bench/peak_memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_WORDS = 32 };

static const char *const runs[] = {
    "ks --registers 1",
    "ks --registers 1 --rtol 1e-4",
    "ks --registers 2",
    "ks --registers 3",
    "ks --scheme cb4 --registers 3",
    "ks --scheme cb4 --registers 4",
    "burgers --registers 2",
    "burgers --registers 3",
    "burgers --scheme cb4 --registers 3",
    "burgers --scheme cb4 --registers 4",
    "ks --registers 2 --rtol 1e-4",
    "ks --space spectral",
    "ks --output u.npy --checkpoint c.h5",
    "ks --init u.npy --output u.h5 --log log.csv",
    "ks --restart c.h5",
    "ks --init u.h5",
    "channel --dt 0.001 --init turbulent",
    "channel --init turbulent --output u.h5 --log log.csv --checkpoint c.h5"};

static double peak_bytes_per_point(const char *arguments) {
    char text[256], *words[MOST_WORDS];
    const int is_channel = strncmp(arguments, "channel", strlen("channel")) == 0;
    snprintf(text, sizeof text, "imexrk run %s %s --steps 2 --quiet", arguments,
             is_channel ? "--nx 256 --ny 256 --nz 256" : "--n 2^25");
    words[0] = strtok(text, " ");
    for (int k = 1; words[k - 1]; k++)
        words[k] = strtok(NULL, " ");
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0)
        _exit(execv(PROGRAM, words));
    return peak_bytes_of(child) / (is_channel ? 0x1p24 : 0x1p25);
}

int main(void) {
    static const char *const files[] = {"u.npy", "c.h5", "u.h5", "u.xdmf", "log.csv"};
    char folder[] = "bench-memory-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0) {
        perror(folder);
        return 1;
    }
    puts("Peak resident bytes a point. Targets: 8 R + 1.5 for fd in R registers at 2^25 points, "
         "and 24 for the channel at 256^3.");
    double peak = 0;
    for (size_t k = 0;
         k < sizeof runs / sizeof *runs && (peak = peak_bytes_per_point(runs[k])) >= 0; k++)
        printf("%5.2f  %s\n", peak, runs[k]);
    for (size_t k = 0; k < sizeof files / sizeof *files; k++)
        unlink(files[k]);
    return peak < 0 || chdir("..") != 0 || rmdir(folder) != 0;
}
