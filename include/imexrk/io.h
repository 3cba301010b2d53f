/* A series, a log and checkpoints for your own equation, with the program's formats and its care:
 * nothing that an earlier run wrote is lost. Link with imexrk_io.
 *
 * Create the files after imex_start, open them, write between steps, and close them. On ranks, all
 * but the messages and imex_files_destroy is collective, and arrays hold this rank's slices. Arrays
 * are in host memory. A call that fails leaves its cause in imex_files_message. */
#ifndef IMEXRK_IO_H
#define IMEXRK_IO_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct imex_files imex_files;

/* Borrows the integrator. Returns NULL only if memory is exhausted. */
IMEX_API imex_files *imex_files_create(imex_integrator *rk);

/* Files that are still open are left as those of a failed run: any that they replaced are put back.
 */
IMEX_API void imex_files_destroy(imex_files *files);

IMEX_API const char *imex_files_message(const imex_files *files);

/* Notice 0, 1, ..., then NULL, on the first rank: such as where an earlier file was kept. */
IMEX_API const char *imex_files_notice(const imex_files *files, int index);

/* Before opening, gives the series' field its next axis, slowest first, up to four. Point j lies at
 * first + j spacing. On ranks the first axis must count the slices. By default the axes are x,
 * which numbers the slices, and y for the values of a slice if there are several. A box's are its
 * own, as x, y and z, and then `component` if it has several. */
IMEX_API imex_status imex_files_add_axis(imex_files *files, const char *name, int64_t points,
                                         double first, double spacing);

/* Claims the files; a NULL name is not written. `columns` names the log's own, between commas: up
 * to 61, after t, step and dt. With the name of a checkpoint as `restart`, it reads that state into
 * u, restores the integrator's progress, and continues that run's series and log. On the CPU, u
 * must be the integrator's state; on a GPU, copy it there afterwards. If a file fails, destroy the
 * handle. */
IMEX_API imex_status imex_files_open(imex_files *files, const char *series_path,
                                     const char *log_path, const char *columns,
                                     const char *checkpoint_path, const char *restart, double *u);

/* These write at the integrator's time. The file's latest time is skipped, as after a restart, and
 * an earlier one is refused. The field need not be the state; it has so many `values` on this rank.
 */
IMEX_API imex_status imex_files_snapshot(imex_files *files, const double *field, int64_t values);
IMEX_API imex_status imex_files_log(imex_files *files, const double *values);

/* Saves the state u. Call it after any snapshot and row of the same time. */
IMEX_API imex_status imex_files_checkpoint(imex_files *files, const double *u);

/* Files that this run replaced are removed only if it `is_complete`; else they stay as
 * NAME.earlier. */
IMEX_API imex_status imex_files_close(imex_files *files, int is_complete);

#ifdef __cplusplus
}
#endif

#endif
