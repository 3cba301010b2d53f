/* The peak resident memory of a child process, as the kernel accounts it. */
#ifndef IMEXRK_BENCH_PEAK_MEMORY_H
#define IMEXRK_BENCH_PEAK_MEMORY_H

#include <sys/resource.h>
#include <sys/wait.h>

/* Waits for what fork returned. Negative if the fork or the child failed. */
static inline double peak_bytes_of(pid_t child) {
    int status = 0;
    struct rusage usage = {0};
    if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0)
        return -1;
    return 1024 * (double)usage.ru_maxrss;
}

#endif
