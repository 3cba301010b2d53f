/* Where there is no HDF5, all that needs it says so. */
#include "io/checkpoint.h"
#include "io/h5_field.h"
#include "io/h5_files.h"
#include "io/series.h"
#include "io/series_examine.h"
#include "io/xdmf.h"

bool h5_can_handle(const char *path, io_error *error) {
    return io_fail(error, "'%s' needs HDF5, and this imexrk was built without it", path);
}

bool h5_is_hdf5(const char *path) {
    (void)path;
    return false;
}

bool h5_field_read(const char *path, field_target *target, io_error *error) {
    (void)target;
    return h5_can_handle(path, error);
}

bool checkpoint_write(const imex_ranks *ranks, const char *path, const checkpoint *saved,
                      const checkpoint_array *arrays, earlier_file *earlier, io_error *error) {
    (void)ranks, (void)saved, (void)arrays, (void)earlier;
    return h5_can_handle(path, error);
}

bool checkpoint_read(const char *path, checkpoint *saved, io_error *error) {
    (void)saved;
    return h5_can_handle(path, error);
}

bool checkpoint_read_array(const imex_ranks *ranks, const char *path, const checkpoint_array *array,
                           io_error *error) {
    (void)ranks, (void)array;
    return h5_can_handle(path, error);
}

kinship series_examine(series *file, const char *name, const restart_point *from,
                       io_error *objection) {
    (void)file, (void)from;
    h5_can_handle(name, objection);
    return FOREIGN;
}

bool series_resume(series *file, io_error *error) {
    return h5_can_handle(file->path, error);
}

bool series_append(series *file, double t, io_error *error) {
    (void)t;
    return h5_can_handle(file->path, error);
}

bool series_cut(series *file, io_error *error) {
    return h5_can_handle(file->path, error);
}

bool series_close(series *file, bool is_complete, io_error *error) {
    (void)file, (void)is_complete, (void)error;
    return true;
}

bool xdmf_name(const char *series_path, char name[PATH_MAX], io_error *error) {
    (void)name;
    return h5_can_handle(series_path, error);
}

bool xdmf_extend(xdmf_file *file, const series *described, io_error *error) {
    (void)file;
    return h5_can_handle(described->path, error);
}

bool xdmf_rewrite(xdmf_file *file, const series *described, int64_t snapshots, io_error *error) {
    (void)file, (void)snapshots;
    return h5_can_handle(described->path, error);
}

void xdmf_close(xdmf_file *file) {
    (void)file;
}
