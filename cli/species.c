#include "cli/species.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The place in `names`, which lie between commas, of the first `length` letters of `text`; or -1.
 */
static int find_species(const char *names, const char *text, size_t length) {
    for (int index = 0; *names; index++) {
        const size_t listed = strcspn(names, ",");
        if (listed == length && strncmp(names, text, length) == 0)
            return index;
        names += listed + (names[listed] == ',');
    }
    return -1;
}

/* `setting` is what follows the name, up to a comma or the end. */
static int set_atol(const run *job, int species, const char *setting) {
    char *end = NULL;
    const double atol = *setting == '=' ? strtod(setting + 1, &end) : 0;
    if (!end || end == setting + 1 || (*end != ',' && *end != '\0') || !isfinite(atol) || atol < 0)
        return complain(
            EXIT_WRONG_CALL,
            "--species-atol is '%s'; each name needs '=' and a number, finite and not negative",
            job->given.species_atol);
    return check_library(job->rk, imex_set_component_atol(job->rk, species, atol));
}

static int set_nonnegative(const run *job, int species, const char *setting) {
    if (*setting == '=')
        return complain(EXIT_WRONG_CALL, "--nonnegative is '%s'; it takes only names",
                        job->given.nonnegative);
    return check_library(job->rk, imex_set_nonnegative(job->rk, species, 1));
}

static int read_list(const run *job, const char *names, const char *option, const char *list,
                     int (*set)(const run *job, int species, const char *setting)) {
    bool is_named[IMEX_MAX_SPECIES] = {false};
    for (const char *item = list; item; item = strchr(item, ',')) {
        item += item > list;
        item += strspn(item, " ");
        const size_t length = strcspn(item, "=,");
        const int species = find_species(names, item, length);
        if (species < 0)
            return complain(EXIT_WRONG_CALL, "--%s names '%.*s', but the species are %s", option,
                            (int)length, item, names);
        if (is_named[species])
            return complain(EXIT_WRONG_CALL, "--%s names '%.*s' twice", option, (int)length, item);
        is_named[species] = true;
        CHECK(set(job, species, item + length));
    }
    return 0;
}

int set_species_options(const run *job, const char *names) {
    CHECK(read_list(job, names, "species-atol", job->given.species_atol, set_atol));
    return read_list(job, names, "nonnegative", job->given.nonnegative, set_nonnegative);
}
