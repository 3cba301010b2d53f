/* One file that all the ranks write. The first rank makes it and puts it in place; the others only
 * add their parts, with plain writes to ranges that do not overlap. MPI-IO would add nothing for
 * such ranges, and refuses or misreads some names. All is collective unless it says otherwise, and
 * gives every rank the same result. */
#ifndef IMEXRK_IO_TOGETHER_H
#define IMEXRK_IO_TOGETHER_H

#include "io/replace.h"
#include "parallel/ranks.h"

/* Whether every rank succeeded. If not, all get the message of the first that did not. */
bool all_succeed(const imex_ranks *ranks, bool succeeded, io_error *error);

/* Not collective. They set errno if they fail. */
bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset);
bool read_at(int descriptor, void *data, int64_t bytes, int64_t offset);
bool copy_range(int from, int64_t from_offset, int to, int64_t to_offset, int64_t bytes);

/* Opens, with these flags, the file whose `actual` name the first rank knows. Messages call it
 * `path`. Returns the descriptor, or -1. */
int open_together(const imex_ranks *ranks, const char *path, const char *actual, int flags,
                  io_error *error);

/* Follows each rank's writes, with errno as a failure left it. Brings the others' parts to disk, so
 * that the first rank's own sync completes the file. */
bool all_have_written(const imex_ranks *ranks, bool written, const char *path, int descriptor,
                      io_error *error);

/* The two ends of a replacement. The first rank opens a draft and runs `begin` on it, which sets
 * errno if it fails. At the end it puts the draft in place if that `is_whole`, or discards it. */
typedef bool draft_beginning(const replacement *draft, void *job);
bool begin_together(const imex_ranks *ranks, replacement *file, const char *path,
                    draft_beginning *begin, void *job, io_error *error);
bool commit_together(const imex_ranks *ranks, replacement *file, bool is_whole,
                     earlier_file *earlier, io_error *error);

/* A whole replacement. `begin` may change the job, which the other ranks are then sent, and
 * `write_part` sets errno if it fails. */
typedef struct {
    draft_beginning *begin;
    bool (*write_part)(int descriptor, const void *job);
    void *shared; /* the part of the job that `begin` fills in */
    int shared_bytes;
} file_recipe;
bool replace_together(const imex_ranks *ranks, const char *path, file_recipe recipe, void *job,
                      earlier_file *earlier, io_error *error);

#endif
