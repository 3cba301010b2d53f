/* What a netCDF variable's attributes say that its stored numbers mean, by the CF conventions. */
#ifndef IMEXRK_IO_H5_PACKING_H
#define IMEXRK_IO_H5_PACKING_H

#include "io/h5.h"

enum { PACKING_MARKS = 16 };

typedef struct {
    double wrap;      /* 2^bits if the integers' sign is not what their type says, else 0 */
    bool is_unsigned; /* the integers' real sign; read only if `wrap` is not 0 */
    double scale, offset;
    int marks; /* stored numbers that stand for a missing value */
    double missing[PACKING_MARKS + 1];
    double least, most; /* the valid range of stored numbers */
} h5_packing;

/* The caller adds the file and the dataset to an error's message. */
bool h5_read_packing(hid_t file, hid_t dataset, h5_packing *packing, io_error *error);

/* Replaces stored numbers, of which the first has this index, by their values. Fails at one that is
 * missing. */
bool h5_unpack(const h5_packing *packing, double *numbers, int64_t first, int64_t count,
               io_error *error);

#endif
