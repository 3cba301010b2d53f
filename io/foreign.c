#include "io/foreign.h"

#include "io/paths.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    const char *magic;
    size_t length;
    const char *name, *remedy;
} foreign_format;

#define MAGIC(bytes) bytes, sizeof(bytes) - 1
#define VIA_NUMPY(call) "in Python, read it with " call ", and write the field with numpy.save"
#define VIA_MATLAB "load it, and save it with save -v7.3 in MATLAB, or save -hdf5 in Octave"
#define VIA_NCCOPY "convert it with: nccopy -k netCDF-4 OLD NEW"
#define VIA_PIPE(command) "unpack it, or use --init <(" command " FILE)"

static const foreign_format formats[] = {
    {MAGIC("CDF\1"), "netCDF-3 (classic)", VIA_NCCOPY},
    {MAGIC("CDF\2"), "netCDF-3 (64-bit offset)", VIA_NCCOPY},
    {MAGIC("CDF\5"), "netCDF-3 (CDF-5)", VIA_NCCOPY},
    {MAGIC("MATLAB 5.0 MAT"), "a MATLAB MAT-file of version 5 to 7", VIA_MATLAB},
    {MAGIC("Octave-1-"), "in Octave's binary format", VIA_MATLAB},
    {MAGIC("\16\3\23\1"), "HDF4", "convert it with: h4toh5 OLD NEW"},
    {MAGIC("\37\213"), "compressed with gzip", VIA_PIPE("zcat")},
    {MAGIC("\3757zXZ"), "compressed with xz", VIA_PIPE("xzcat")},
    {MAGIC("\50\265\57\375"), "compressed with zstd", VIA_PIPE("zstdcat")},
    {MAGIC("BZh9"), "compressed with bzip2", VIA_PIPE("bzcat")},
    {MAGIC("\320\317\21\340"), "an Excel .xls workbook", "save the sheet as CSV"},
    {MAGIC("PAR1\25"), "Parquet", VIA_NUMPY("pandas.read_parquet")},
    {MAGIC("ARROW1\0"), "Arrow (Feather)", VIA_NUMPY("pandas.read_feather")},
    {MAGIC("\200\2"), "a Python pickle", VIA_NUMPY("pickle.load")},
    {MAGIC("\200\3"), "a Python pickle", VIA_NUMPY("pickle.load")},
    {MAGIC("\200\4"), "a Python pickle", VIA_NUMPY("pickle.load")},
    {MAGIC("\200\5"), "a Python pickle", VIA_NUMPY("pickle.load")},
    {MAGIC("SIMPLE  =  "), "FITS", VIA_NUMPY("astropy.io.fits")},
    {MAGIC("GRIB\0"), "GRIB", "convert it with: grib_to_netcdf -k 3 -o NEW OLD"},
    {MAGIC("# vtk DataFile"), "VTK", VIA_NUMPY("meshio or pyvista")},
    {MAGIC("<VTKFile"), "VTK", VIA_NUMPY("meshio or pyvista")},
    {MAGIC("<?xml"), "XML, such as VTK or XDMF", VIA_NUMPY("meshio or pyvista")},
    {NULL}};

static uint32_t word_at(const unsigned char *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* It has no magic, but starts with five integers: a type below 53, the rows, the columns, whether
 * it is complex, and the length of the name that follows. */
static bool is_matlab_4(const unsigned char *start, size_t bytes) {
    return bytes > 20 && word_at(start) < 53 && word_at(start + 12) < 2 &&
           word_at(start + 16) > 1 && word_at(start + 16) < 65 && start[20] >= 'A';
}

/* A record lies between two copies of its length. */
static bool is_fortran_record(FILE *stream, const unsigned char *start, size_t bytes) {
    unsigned char end[4];
    return bytes > 8 && word_at(start) > 0 && start[3] < '\t' &&
           fseek(stream, 4 + (long)word_at(start), SEEK_SET) == 0 &&
           fread(end, sizeof end, 1, stream) == 1 && memcmp(start, end, sizeof end) == 0;
}

bool is_not_foreign(FILE *stream, io_error *error) {
    static const foreign_format matlab_4 = {.name = "a MATLAB MAT-file of version 4", VIA_MATLAB};
    static const foreign_format fortran = {.name = "an unformatted Fortran file",
                                           VIA_NUMPY("scipy.io.FortranFile")};
    unsigned char start[24] = {0};
    const size_t bytes = fread(start, 1, sizeof start, stream);
    const foreign_format *found = is_matlab_4(start, bytes)                 ? &matlab_4
                                  : is_fortran_record(stream, start, bytes) ? &fortran
                                                                            : NULL;
    fseek(stream, 0, SEEK_SET);
    for (const foreign_format *format = formats; format->magic; format++)
        if (bytes >= format->length && memcmp(start, format->magic, format->length) == 0)
            found = format;
    return !found || io_fail(error, "it is %s; %s", found->name, found->remedy);
}

bool is_not_foreign_folder(const char *path, io_error *error) {
    static const char *const marks[] = {"zarr.json", ".zgroup", ".zarray"};
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++) {
        char name[PATH_MAX];
        if (snprintf(name, sizeof name, "%s/%s", path, marks[k]) < PATH_MAX && path_is_taken(name))
            return io_fail(error, "it is a Zarr store; " VIA_NUMPY("xarray.open_zarr"));
    }
    return true;
}
