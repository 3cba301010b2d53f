/* How much memory is left. Linux grants more than it has and kills the process later, so a
 * successful allocation says little. */
#include "cli/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { LINE_BYTES = 4096 };

/* Finds the first line of the file that holds `label`, and returns what follows that. */
static char *text_after(const char *path, const char *label, char line[LINE_BYTES]) {
    FILE *stream = fopen(path, "r");
    char *found = NULL;
    while (stream && !found && fgets(line, LINE_BYTES, stream))
        found = strstr(line, label);
    if (stream)
        fclose(stream);
    line[found ? strcspn(line, "\n") : 0] = '\0';
    return found ? found + strlen(label) : NULL;
}

static void lower_to_file(int64_t *bytes, const char *path, const char *label, int64_t unit) {
    char line[LINE_BYTES];
    const char *text = text_after(path, label, line);
    const long long limit = text ? strtoll(text, NULL, 10) : 0;
    if (limit > 0 && limit < *bytes / unit)
        *bytes = limit * unit;
}

/* Containers and batch queues set limits on our control group, or on one above it. */
static void lower_to_groups(int64_t *bytes, const char *label, const char *root, const char *file) {
    char line[LINE_BYTES], path[LINE_BYTES + 64];
    char *group = text_after("/proc/self/cgroup", label, line);
    for (char *slash = group; slash;) {
        snprintf(path, sizeof path, "%s%s/%s", root, group, file);
        lower_to_file(bytes, path, "", 1);
        slash = strrchr(group, '/');
        if (slash)
            *slash = '\0';
    }
}

int64_t memory_available(const imex_ranks *ranks) {
    int64_t bytes = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    lower_to_file(&bytes, "/proc/meminfo", "MemAvailable:", 1024);
    lower_to_groups(&bytes, "0::", "/sys/fs/cgroup", "memory.max");
    lower_to_groups(&bytes, ":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes");
    bytes /= ranks->on_node;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < (rlim_t)bytes)
        bytes = (int64_t)limit.rlim_cur;
    return bytes;
}
