/* A libFuzzer target for our own checks on a restart. Damage to a checkpoint's bytes is caught by
 * HDF5's checksums, so this writes sound files with wrong contents: options, progress, marks, or
 * the log. No restart may crash or hang, and one that fails must leave the records as they were. */
#include "cli/messages.h"
#include "cli/run.h"
#include "io/case_file.h"
#include "io/checkpoint.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { POINTS = 8, MOST_BYTES = 1 << 22, MOST_INPUT = 1024 };
enum { OPTIONS, PROGRESS, MARKS, LOG, PARTS };

typedef struct {
    const char *name;
    size_t size;
    char bytes[MOST_BYTES];
} file_copy;

static char folder[] = "/dev/shm/imexrk-fuzz-XXXXXX", start[PATH_MAX];
static checkpoint sound, changed;
static double state[POINTS];
static const checkpoint_array arrays[] = {{"state", state, {0, POINTS}, POINTS}, {NULL}};
static file_copy snapshots = {"s.h5"}, rows = {"l.csv"}, given_rows = {"l.csv"}, found;

static void require(bool condition) {
    if (!condition)
        abort();
}

static void load(file_copy *file) {
    FILE *stream = fopen(file->name, "rb");
    require(stream);
    file->size = fread(file->bytes, 1, MOST_BYTES, stream);
    fclose(stream);
}

static void store(const file_copy *file) {
    FILE *stream = fopen(file->name, "wb");
    require(stream && fwrite(file->bytes, 1, file->size, stream) == file->size);
    fclose(stream);
}

static int run_words(const char *text) {
    char line[256], *words[32];
    int count = 0;
    snprintf(line, sizeof line, "%s --output s.h5 --log l.csv --checkpoint c.h5 --quiet", text);
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " "))
        words[count++] = word;
    return command_run(imex_one_rank(), count, words);
}

static void empty_folder(void) {
    static const char *const names[] = {"s.h5", "l.csv", "c.h5", "s.xdmf"};
    static const char *const endings[] = {"", ".failed", ".earlier"};
    for (size_t k = 0; k < sizeof names / sizeof *names * 3; k++) {
        char name[PATH_MAX];
        snprintf(name, sizeof name, "%s/%s%s", folder, names[k / 3], endings[k % 3]);
        unlink(name);
    }
}

static void remove_folder(void) {
    empty_folder();
    rmdir(folder);
}

/* The records reach past the checkpoint. */
static void make_sound_run(void) {
    io_error error;
    require(getcwd(start, sizeof start) && mkdtemp(folder) && chdir(folder) == 0);
    atexit(remove_folder);
    require(run_words("ks --n 8 --rtol 1e-4 --steps 4 --output-every 0.02") == 0);
    require(checkpoint_read("c.h5", &sound, &error) &&
            checkpoint_read_array(imex_one_rank(), "c.h5", arrays, &error));
    require(run_words("--restart c.h5 --steps 6") == 0);
    load(&snapshots);
    load(&rows);
}

static void change_options(char *text, size_t size) {
    FILE *stream = fmemopen(text, size, "rb");
    case_file file = {text_open(stream)};
    case_entry entry;
    while (case_file_next(&file, &entry, &(io_error){""}) && entry.name) {
        int k = 0;
        while (k < changed.option_count && strcmp(changed.options[k].name, entry.name) != 0)
            k++;
        if (k == CHECKPOINT_OPTIONS - 1)
            break;
        changed.option_count += k == changed.option_count;
        snprintf(changed.options[k].name, CHECKPOINT_NAME_BYTES, "%s", entry.name);
        snprintf(changed.options[k].value, CHECKPOINT_VALUE_BYTES, "%s", entry.value);
    }
    case_file_release(&file);
    fclose(stream);
}

/* Each piece of the input is a place, and then `length` bytes to put there. */
static void overwrite(void *target, size_t room, size_t length, const uint8_t *data, size_t size) {
    for (size_t at = 0; at + 1 + length <= size; at += 1 + length)
        memcpy((char *)target + data[at] % (room / length) * length, data + at + 1, length);
}

static void change(int part, const uint8_t *data, size_t size) {
    char text[MOST_INPUT];
    changed = sound;
    given_rows.size = rows.size;
    memcpy(given_rows.bytes, rows.bytes, rows.size);
    if (part == OPTIONS)
        change_options(memcpy(text, data, size), size);
    if (part == PROGRESS)
        overwrite(changed.progress, sizeof(double) * (size_t)sound.progress_count, sizeof(double),
                  data, size);
    if (part == MARKS)
        overwrite(&changed.ties.series, 2 * sizeof(record_mark), sizeof(double), data, size);
    if (part == LOG)
        overwrite(given_rows.bytes, rows.size, 4, data, size);
}

/* A restart may add to a log, and drop a last row that is not whole. */
static void require_records_are_kept(void) {
    enum { HEADER_BYTES = 1 << 20 };
    size_t whole = given_rows.size;
    while (whole > 0 && given_rows.bytes[whole - 1] != '\n')
        whole--;
    found.name = rows.name;
    load(&found);
    require(found.size >= whole && memcmp(found.bytes, given_rows.bytes, whole) == 0);
    found.name = snapshots.name;
    load(&found);
    const size_t field = snapshots.size - sizeof state;
    require(found.size >= snapshots.size && field > HEADER_BYTES &&
            memcmp(found.bytes + field, snapshots.bytes + field, sizeof state) == 0);
}

/* Wrong options may ask for any amount of work, so they are only checked. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2 || size > MOST_INPUT)
        return 0;
    if (!start[0])
        make_sound_run();
    const int part = data[0] % PARTS;
    empty_folder();
    require(chdir(folder) == 0);
    change(part, data + 1, size - 1);
    store(&snapshots);
    store(&given_rows);
    if (checkpoint_write(imex_one_rank(), "c.h5", &changed, arrays, NULL, &(io_error){""})) {
        const int status =
            run_words(part == OPTIONS ? "--restart c.h5 --dry-run" : "--restart c.h5 --steps 8");
        require(status == 0 || status == EXIT_FAILED_RUN || status == EXIT_WRONG_CALL);
        if (status != 0)
            require_records_are_kept();
    }
    require(chdir(start) == 0);
    return 0;
}
