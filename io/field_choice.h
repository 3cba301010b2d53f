/* Which of a file's arrays is the field: the one named u, or else the only one that looks like
 * data. An array named x never is. */
#ifndef IMEXRK_IO_FIELD_CHOICE_H
#define IMEXRK_IO_FIELD_CHOICE_H

#include "io/error.h"

enum { FIELD_NAME_BYTES = 1024 };

/* A coordinate, a single number or a text is an unlikely field. */
typedef enum { UNLIKELY_FIELD, LIKELY_FIELD, NAMED_FIELD } field_likelihood;

/* Starts as zeros. */
typedef struct {
    int arrays;
    field_likelihood best;
    int ties;
    char path[FIELD_NAME_BYTES], tied_names[256];
} field_choice;

/* The name is the variable's, and the path is how to open it. */
void field_choice_add(field_choice *choice, const char *name, const char *path,
                      field_likelihood likelihood);
bool field_choice_is_made(const field_choice *choice, io_error *error);

#endif
