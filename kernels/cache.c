#include "kernels/cache.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ROOM = 80, HASH_DIGITS = 16 };

/* FNV-1a */
static uint64_t hash_of(uint64_t hash, const char *text) {
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
    return hash;
}

static const uint64_t empty_hash = UINT64_C(0xcbf29ce484222325);

static uint64_t hash_of_processor(void) {
    char line[256] = "";
    FILE *facts = fopen("/proc/cpuinfo", "re");
    uint64_t hash = empty_hash;
    while (facts && fgets(line, sizeof line, facts) && line[0] != '\n')
        if (strncmp(line, "model", 5) == 0 || strncmp(line, "CPU part", 8) == 0)
            hash = hash_of(hash, line);
    if (facts)
        fclose(facts);
    return hash;
}

/* Makes it, and the folders above it, if need be. */
static bool find_folder(char path[PATH_MAX]) {
    const char *chosen = getenv("IMEXRK_CACHE"), *caches = getenv("XDG_CACHE_HOME"),
               *home = getenv("HOME");
    const int length = chosen                       ? snprintf(path, PATH_MAX, "%s", chosen)
                       : caches && caches[0] == '/' ? snprintf(path, PATH_MAX, "%s/imexrk", caches)
                       : home && home[0] == '/' ? snprintf(path, PATH_MAX, "%s/.cache/imexrk", home)
                                                : 0;
    if (length <= 0 || length >= PATH_MAX - NAME_ROOM)
        return false;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, S_IRWXU);
        *slash = '/';
    }
    (void)mkdir(path, S_IRWXU);
    struct stat folder;
    return stat(path, &folder) == 0 && S_ISDIR(folder.st_mode) && folder.st_uid == geteuid() &&
           !(folder.st_mode & (S_IWGRP | S_IWOTH));
}

imex_cache_entry imex_name_cache_entry(const char *kind, const char *key) {
    imex_cache_entry entry;
    if (find_folder(entry.path))
        snprintf(entry.path + strlen(entry.path), NAME_ROOM, "/%.40s-%016llx", kind,
                 (unsigned long long)hash_of(hash_of_processor(), key));
    else
        entry.path[0] = '\0';
    return entry;
}

/* An entry is a line with the hash of its text, and then that text. */
bool imex_read_cache(const imex_cache_entry *entry, char *text, size_t room) {
    FILE *file = fopen(entry->path, "re");
    char hash[HASH_DIGITS + 2] = "";
    if (!file)
        return false;
    text[fgets(hash, sizeof hash, file) ? fread(text, 1, room - 1, file) : 0] = '\0';
    fclose(file);
    return strtoull(hash, NULL, 16) == hash_of(empty_hash, text);
}

void imex_write_cache(const imex_cache_entry *entry, const char *text) {
    char draft[PATH_MAX + 8];
    snprintf(draft, sizeof draft, "%s.XXXXXX", entry->path);
    const int file = entry->path[0] ? mkstemp(draft) : -1;
    if (file < 0)
        return;
    const bool is_written =
        dprintf(file, "%016llx\n%s", (unsigned long long)hash_of(empty_hash, text), text) > 0;
    if (close(file) != 0 || !is_written || rename(draft, entry->path) != 0)
        unlink(draft);
}
