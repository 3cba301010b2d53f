/* A libFuzzer target for the readers of text, .npy and case files. A field that they accept must be
 * whole, finite and of the length that they first gave; what they refuse must come with a reason.
 */
#include "io/case_file.h"
#include "io/foreign.h"
#include "io/npy.h"
#include "io/text_field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MOST = 4096 };

static void try_as_case_file(FILE *stream) {
    case_file file = {text_open(stream)};
    case_entry entry;
    io_error error = {""};
    bool is_read;
    while ((is_read = case_file_next(&file, &entry, &error)) && entry.name)
        if (strpbrk(entry.name, "=:\n\r") || strpbrk(entry.value, "\n\r"))
            abort();
    if (!is_read && error.message[0] == '\0')
        abort();
    case_file_release(&file);
}

static void try_as_field(FILE *stream) {
    static double u[MOST];
    bool (*read)(FILE *, field_target *, io_error *) =
        npy_has_magic(stream) ? npy_read : text_field_read;
    io_error error = {""};
    field_target measured = {0};
    bool accepted = is_not_foreign(stream, &error) && read(stream, &measured, &error);
    if (accepted && measured.length <= MOST) {
        const field_grid grid = {measured.length, 1, 1};
        field_target target = {&grid, u};
        fseek(stream, 0, SEEK_SET);
        accepted = read(stream, &target, &error);
        for (int64_t i = 0; accepted && i < grid.count; i++)
            if (target.count != grid.count || !isfinite(u[i]))
                abort();
    }
    if (!accepted && error.message[0] == '\0')
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static char bytes[MOST];
    if (size == 0 || size > MOST)
        return 0;
    FILE *stream = fmemopen(memcpy(bytes, data, size), size, "rb");
    try_as_field(stream);
    fseek(stream, 0, SEEK_SET);
    try_as_case_file(stream);
    fclose(stream);
    return 0;
}
