#include "io/field_choice.h"

#include <stdio.h>
#include <string.h>

void field_choice_add(field_choice *choice, const char *name, const char *path,
                      field_likelihood likelihood) {
    choice->arrays++;
    likelihood = strcmp(name, "u") == 0 ? NAMED_FIELD : likelihood;
    if (strcmp(name, "x") == 0 || likelihood < choice->best)
        return;
    if (likelihood > choice->best || choice->ties == 0) {
        *choice = (field_choice){choice->arrays, likelihood};
        snprintf(choice->path, sizeof choice->path, "%s", path);
    }
    const size_t used = strlen(choice->tied_names);
    snprintf(choice->tied_names + used, sizeof choice->tied_names - used, "%s%s",
             choice->ties++ > 0 ? ", " : "", path);
}

bool field_choice_is_made(const field_choice *choice, io_error *error) {
    if (choice->ties == 0)
        return io_fail(error, "it has no array that could be the field; name that u");
    return choice->ties == 1 ||
           io_fail(error, "it has %d arrays that could be the field (%s), and %s named u",
                   choice->ties, choice->tied_names,
                   choice->best == NAMED_FIELD ? "each is" : "none is");
}
