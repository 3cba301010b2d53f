#include "io/npz.h"

#include "io/field_choice.h"
#include "io/npy.h"
#include "io/paths.h"

#include <string.h>
#include <zip.h>

static size_t read_member(void *member, void *to, size_t bytes) {
    const zip_int64_t done = zip_fread(member, to, bytes);
    return done > 0 ? (size_t)done : 0;
}

/* libzip compares the CRC when a member has been read to its end, as the last rank does. */
static bool read_array(zip_t *archive, const char *name, field_target *target, io_error *error) {
    char member_name[FIELD_NAME_BYTES + sizeof ".npy"];
    snprintf(member_name, sizeof member_name, "%s.npy", name);
    zip_file_t *member = zip_fopen(archive, member_name, 0);
    if (!member)
        return io_fail(error, "'%s' cannot be unpacked: %s", name, zip_strerror(archive));
    io_error cause;
    const bool is_read = npy_read_from(&(npy_source){read_member, member}, target, &cause);
    const bool is_sound = zip_error_code_zip(zip_file_get_error(member)) == ZIP_ER_OK;
    if (!is_sound)
        io_fail(error, "'%s' is damaged: %s", name, zip_file_strerror(member));
    else if (!is_read)
        io_fail(error, "in '%s', %s", name, cause.message);
    zip_fclose(member);
    return is_read && is_sound;
}

static field_likelihood likelihood_of(zip_t *archive, zip_uint64_t index) {
    zip_file_t *member = zip_fopen_index(archive, index, 0);
    const bool is_aside = member && npy_is_scalar_or_text(&(npy_source){read_member, member});
    if (member)
        zip_fclose(member);
    return is_aside ? UNLIKELY_FIELD : LIKELY_FIELD;
}

static bool read_archive(zip_t *archive, field_target *target, io_error *error) {
    field_choice choice = {0};
    if (zip_name_locate(archive, "xl/workbook.xml", 0) >= 0 ||
        zip_name_locate(archive, "content.xml", 0) >= 0)
        return io_fail(error, "it is an Excel or OpenDocument workbook; save the sheet as CSV");
    for (zip_int64_t k = 0; k < zip_get_num_entries(archive, 0); k++) {
        const char *member = zip_get_name(archive, (zip_uint64_t)k, 0);
        char name[FIELD_NAME_BYTES];
        if (!member || !has_extension(member, ".npy"))
            continue;
        snprintf(name, sizeof name, "%.*s", (int)(strlen(member) - strlen(".npy")), member);
        field_choice_add(&choice, name, name, likelihood_of(archive, (zip_uint64_t)k));
    }
    if (choice.arrays == 0)
        return io_fail(error, "it is a ZIP archive with no .npy file in it; unzip it");
    if (!field_choice_is_made(&choice, error) || !read_array(archive, choice.path, target, error))
        return false;
    field_target positions = field_positions_of(target);
    return !target->u || zip_name_locate(archive, "x.npy", 0) < 0 ||
           read_array(archive, "x", &positions, error);
}

bool npz_read(const char *path, field_target *target, io_error *error) {
    zip_t *archive = zip_open(path, ZIP_RDONLY, NULL);
    if (!archive)
        return io_fail(error,
                       "it starts as a ZIP archive, as .npz does, but is cut short or damaged");
    const bool is_read = read_archive(archive, target, error);
    zip_discard(archive);
    return is_read;
}
