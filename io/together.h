/* One file that all the ranks write. The first rank makes it and puts it in place; the others only
 * add their parts. All is collective, and gives every rank the same result. */
#ifndef IMEXRK_IO_TOGETHER_H
#define IMEXRK_IO_TOGETHER_H

#include "io/replace.h"
#include "ranks/ranks.h"

/* Whether every rank succeeded. If not, all get the message of the first that did not. */
bool all_succeed(bool succeeded, io_error *error);

/* Where a rank's part goes. Writing is not collective, and sets errno if it fails. */
typedef struct {
    int descriptor; /* on one rank */
    ranks_file file;
} io_sink;
bool sink_write(const io_sink *sink, const void *data, int64_t bytes, int64_t offset);
bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset);

/* Has each rank write its part of an open file, whose `actual` name and descriptor the first knows.
 * Messages call it `path`. */
typedef bool part_writer(const io_sink *sink, const void *job);
bool write_together(const char *path, const char *actual, int descriptor, part_writer *write,
                    const void *job, io_error *error);

/* Replaces a file, once the new one is whole. First `begin` runs on the first rank, and may change
 * the job, which the others are then sent. Both set errno if they fail. */
typedef struct {
    bool (*begin)(const replacement *draft, void *job);
    part_writer *write;
    void *shared; /* the part of the job that `begin` fills in */
    int shared_bytes;
} file_recipe;
bool replace_together(const char *path, file_recipe recipe, void *job, io_error *error);

#endif
