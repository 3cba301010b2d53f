/* A libFuzzer target for the text and .npy readers. Whatever they accept must be a whole, finite
 * field of the length that they first gave; whatever they refuse must come with a reason. */
#include "io/npy.h"
#include "io/text_field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { MOST = 4096 };
    static char bytes[MOST];
    static double u[MOST];
    if (size == 0 || size > MOST)
        return 0;
    FILE *stream = fmemopen(memcpy(bytes, data, size), size, "rb");
    bool (*read)(FILE *, field_target *, io_error *) =
        npy_has_magic(stream) ? npy_read : text_field_read;
    io_error error = {""};
    field_target measured = {0};
    bool accepted = read(stream, &measured, &error);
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
    fclose(stream);
    return 0;
}
