/* The variables of an HDF5 file, as netCDF-4, MATLAB v7.3 and Octave lay them out. */
#ifndef IMEXRK_IO_H5_VARIABLES_H
#define IMEXRK_IO_H5_VARIABLES_H

#include "io/field_choice.h"
#include "io/h5.h"

/* Each gives the path of a dataset. That of the positions is empty if there are none. */
bool h5_find_field(hid_t file, char path[FIELD_NAME_BYTES], io_error *error);
void h5_find_positions(hid_t file, const char *field, char path[FIELD_NAME_BYTES]);

/* Fails unless the dataset stands for an array of real numbers. MATLAB stores its text, its objects
 * and the shape of an empty array as integers. */
bool h5_check_is_numeric(hid_t dataset, const char *path, io_error *error);

#endif
