/* The peak resident memory of the whole imexrk process, as the kernel accounts it. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static double peak_bytes_per_point(const char *problem, const char *space, const char *scheme,
                                   int registers) {
    char register_text[16];
    snprintf(register_text, sizeof register_text, "%d", registers);
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
        execl(PROGRAM, PROGRAM, "run", problem, "--space", space, "--scheme", scheme, "--registers",
              register_text, "--n", "2^25", "--steps", "2", (char *)NULL);
        _exit(127);
    }
    int status = 0;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
        return -1;
    return 1024 * (double)usage.ru_maxrss / 0x1p25;
}

int main(void) {
    static const struct {
        const char *problem, *space, *scheme;
        int registers;
    } cases[] = {
        {"ks", "fd", "cb3c", 2},     {"ks", "fd", "cb3c", 3},      {"ks", "fd", "cb4", 3},
        {"ks", "fd", "cb4", 4},      {"burgers", "fd", "cb3c", 2}, {"burgers", "fd", "cb3c", 3},
        {"burgers", "fd", "cb4", 3}, {"burgers", "fd", "cb4", 4},  {"ks", "spectral", "cb3c", 3}};
    puts("Peak resident memory at 2^25 points. Target for fd: 8 R + 1.5 bytes a point.");
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const double peak = peak_bytes_per_point(cases[k].problem, cases[k].space, cases[k].scheme,
                                                 cases[k].registers);
        if (peak < 0)
            return 1;
        printf("%-8s %-9s %-5s %d registers  %5.2f bytes a point\n", cases[k].problem,
               cases[k].space, cases[k].scheme, cases[k].registers, peak);
    }
    return 0;
}
