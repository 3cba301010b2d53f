/* The message that goes with a failed status. */
#ifndef IMEXRK_KERNELS_REPORT_H
#define IMEXRK_KERNELS_REPORT_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char message[2048]; /* room for a finding about each callback */
} imex_report;

/* Writes the message and returns the status. */
__attribute__((format(printf, 3, 4))) imex_status imex_fail(imex_report *report, imex_status status,
                                                            const char *format, ...);

/* Adds to the message. */
__attribute__((format(printf, 2, 3))) void imex_append(imex_report *report, const char *format,
                                                       ...);

/* The status for what the user's callback `name` returned at time t. */
imex_status imex_callback_status(imex_report *report, int returned, const char *name, double t);

/* Finds a name, in any case, in a list that ends with NULL; or fails, and gives the list. */
imex_status imex_look_up(imex_report *report, const char *kind, const char *name,
                         const char *(*name_at)(int index), int *index);

/* Our libraries share private structs, so they must be of one version. */
imex_status imex_check_version(imex_report *report, const char *library, const char *version);

#define IMEX_TRY(call)                                                                             \
    do {                                                                                           \
        const imex_status tried = (call);                                                          \
        if (tried != IMEX_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

#ifdef __cplusplus
}
#endif

#endif
