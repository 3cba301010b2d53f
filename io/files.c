/* The calls of <imexrk/io.h>. */
#include "io/ending.h"
#include "io/h5_files.h"
#include "io/log_rows.h"
#include "io/opening.h"
#include "parallel/join.h"

#include <ctype.h>
#include <imexrk/io.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_BYTES = 32, MOST_NOTICES = 8 };

struct imex_files {
    imex_integrator *rk;
    imex_grid_view grid;
    enum { UNOPENED, OPEN, BROKEN, CLOSED } phase;
    records kept;
    io_error error;
    int notice_count;
    char notices[MOST_NOTICES][3 * PATH_MAX];

    char axis_names[SOURCE_AXES][NAME_BYTES];
    double *stretched_points;
    char box_shape[512]; /* empty unless the grid is a box */
    char series[PATH_MAX], log[PATH_MAX], checkpoint[PATH_MAX], header[LOG_LINE_BYTES];
    int own_columns;
    checkpoint restarted, saved;
};

#define REQUIRE(files, condition, ...)                                                             \
    do {                                                                                           \
        if (!(files))                                                                              \
            return IMEX_BAD_ARGUMENT;                                                              \
        if (!all_succeed((files)->kept.ranks,                                                      \
                         (condition) || io_fail(&(files)->error, __VA_ARGS__), &(files)->error))   \
            return IMEX_BAD_ARGUMENT;                                                              \
    } while (0)

#define REQUIRE_OPEN(files)                                                                        \
    REQUIRE(files, (files)->phase == OPEN, "%s: %s", __func__,                                     \
            (files)->phase == BROKEN ? "an earlier call on these files failed"                     \
                                     : "the files are not open")

static void keep_notice(void *user, const char *text) {
    imex_files *files = user;
    if (files->notice_count < MOST_NOTICES)
        snprintf(files->notices[files->notice_count++], sizeof *files->notices, "%s", text);
}

imex_files *imex_files_create(imex_integrator *rk) {
    imex_files *files = calloc(1, sizeof *files);
    if (!files)
        return NULL;
    files->rk = rk;
    files->kept = (records){imex_one_rank(), keep_notice, files, "series", "log"};
    return files;
}

void imex_files_destroy(imex_files *files) {
    if (files && (files->phase == OPEN || files->phase == BROKEN))
        records_close(&files->kept, RUN_FAILED, &files->error);
    if (!files)
        return;
    claims_release(files->kept.claims);
    free(files->stretched_points);
    free(files);
}

const char *imex_files_message(const imex_files *files) {
    return files ? files->error.message : "the files are NULL: imex_files_create ran out of memory";
}

const char *imex_files_notice(const imex_files *files, int index) {
    return files && index >= 0 && index < files->notice_count ? files->notices[index] : NULL;
}

static imex_status status_of(imex_files *files, bool has_succeeded) {
    if (!has_succeeded)
        files->phase = BROKEN;
    return has_succeeded ? IMEX_OK : IMEX_FILE_FAILED;
}

static bool is_free_name(const field_source *field, const char *name) {
    bool is_free = name && isalpha((unsigned char)name[0]) && strlen(name) < NAME_BYTES &&
                   strcmp(name, "t") != 0 && strcmp(name, "u") != 0;
    for (const char *next = name; is_free && *next; next++)
        is_free = isalnum((unsigned char)*next) || *next == '_';
    for (int axis = 0; is_free && axis < field->rank; axis++)
        is_free = strcmp(name, field->axes[axis].name) != 0;
    return is_free;
}

static void add_axis(imex_files *files, const char *name, int64_t points, double first,
                     double spacing) {
    field_source *field = &files->kept.snapshots.field;
    snprintf(files->axis_names[field->rank], NAME_BYTES, "%s", name);
    field->axes[field->rank] =
        (field_grid){points, 0, spacing, files->axis_names[field->rank], .origin = first};
    field->rank++;
}

imex_status imex_files_add_axis(imex_files *files, const char *name, int64_t points, double first,
                                double spacing) {
    REQUIRE(files, files->phase == UNOPENED, "%s: axes come before imex_files_open", __func__);
    REQUIRE(files, files->kept.snapshots.field.rank < SOURCE_AXES, "%s: there can be only %d axes",
            __func__, SOURCE_AXES);
    const field_source *field = &files->kept.snapshots.field;
    REQUIRE(files, is_free_name(field, name),
            "%s: the name is '%.40s'; it must be a new one, not t or u, of up to %d letters, "
            "digits and underscores",
            __func__, name ? name : "NULL", NAME_BYTES - 1);
    REQUIRE(files,
            points >= 1 && points <= IMEX_MAX_VALUES / source_values(field) && isfinite(first) &&
                isfinite(spacing),
            "%s: there are %lld points from %g, %g apart; those must be finite, and the field have "
            "from 1 to 2^40 values",
            __func__, (long long)points, first, spacing);
    add_axis(files, name, points, first, spacing);
    return IMEX_OK;
}

static void describe_box(imex_files *files) {
    const imex_grid_view *grid = &files->grid;
    char *text = files->box_shape;
    for (const imex_axis *axis = grid->axis; axis < grid->axis + grid->axes; axis++)
        text += sprintf(text, "%s%lld %s points from %.15g to %.15g, stretched by %.15g",
                        axis == grid->axis ? "" : "; ", (long long)axis->points,
                        axis->ends == IMEX_PERIODIC ? "periodic"
                        : axis->at_nodes            ? "nodal"
                                                    : "walled",
                        axis->from, axis->to, axis->stretch);
}

/* Returns false if memory is exhausted. */
static bool add_box_axes(imex_files *files) {
    static const char *const names[] = {"x", "y", "z"};
    const imex_grid_view *grid = &files->grid;
    int64_t components = grid->slices * grid->width;
    for (int a = 0; a < grid->axes && a < 3; a++) {
        const imex_axis *axis = &grid->axis[a];
        add_axis(files, names[a], axis->points, imex_box_coordinate(files->rk, a, 0),
                 (axis->to - axis->from) / (double)(axis->points + (axis->at_nodes != 0)));
        components /= axis->points;
    }
    if (components > 1)
        add_axis(files, "component", components, 0, 1);
    if (grid->axis->stretch == 0)
        return true;
    double *points = files->stretched_points = malloc((size_t)grid->slices * sizeof *points);
    for (int64_t j = 0; points && j < grid->slices; j++)
        points[j] = imex_box_coordinate(files->rk, 0, j);
    files->kept.snapshots.field.axes[0].positions = points;
    return points != NULL;
}

static imex_status take_grid(imex_files *files) {
    const imex_grid_view *grid = &files->grid;
    field_source *field = &files->kept.snapshots.field;
    REQUIRE(files, imex_private_view(files->rk, IMEX_VERSION, &files->grid) == IMEX_OK,
            "imex_files_open: %s", imex_message(files->rk));
    files->kept.ranks = &grid->ranks;
    describe_box(files);
    REQUIRE(files, field->rank > 0 || grid->axes == 0 || add_box_axes(files),
            "imex_files_open: out of memory");
    if (field->rank == 0) {
        add_axis(files, "x", grid->slices, 0, 1);
        if (grid->width > 1)
            add_axis(files, "y", grid->width, 0, 1);
    }
    REQUIRE(files, grid->ranks.count == 1 || field->axes[0].count == grid->slices,
            "imex_files_open: the first axis has %lld points, but the ranks share %lld slices",
            (long long)field->axes[0].count, (long long)grid->slices);
    field->own = grid->ranks.count > 1 ? grid->own : (imex_range){0, field->axes[0].count};
    return IMEX_OK;
}

/* 0 unless the text is names between commas, that need no quotes in a CSV file. */
static int count_names(const char *text) {
    int count = 0;
    for (const char *name = text; name; name = strchr(name, ',')) {
        name += count > 0;
        const size_t length = strcspn(name, ",\"\r\n");
        if (length == 0 || (name[length] != ',' && name[length] != '\0'))
            return 0;
        count++;
    }
    return count;
}

static imex_status take_columns(imex_files *files, const char *columns) {
    files->own_columns = columns ? count_names(columns) : 0;
    const int length = snprintf(files->header, sizeof files->header, "t,step,dt%s%s\n",
                                columns ? "," : "", columns ? columns : "");
    REQUIRE(files,
            (!columns || files->own_columns > 0) &&
                files->own_columns <= LOG_COLUMNS - LOG_COMMON_COLUMNS && length < LOG_LINE_BYTES,
            "imex_files_open: the columns are '%.200s'; they must be up to %d names between "
            "commas, with no quotes or line breaks, in %d bytes",
            columns, LOG_COLUMNS - LOG_COMMON_COLUMNS, LOG_LINE_BYTES - 12);
    files->kept.log.header = files->header;
    files->kept.log.first_state_column = LOG_COMMON_COLUMNS;
    return IMEX_OK;
}

enum { SERIES, LOG, CHECKPOINT, WRITTEN_FILES };

static imex_status take_names(imex_files *files, const char *const names[WRITTEN_FILES],
                              const char *restart) {
    char *const copies[WRITTEN_FILES] = {files->series, files->log, files->checkpoint};
    for (int k = 0; k < WRITTEN_FILES; k++) {
        REQUIRE(files, !names[k] || (names[k][0] && strlen(names[k]) < PATH_MAX),
                "imex_files_open: a name is empty or too long");
        snprintf(copies[k], PATH_MAX, "%s", names[k] ? names[k] : "");
        for (int other = k + 1; other <= WRITTEN_FILES && k < CHECKPOINT; other++) {
            const char *path = other < WRITTEN_FILES ? names[other] : restart;
            REQUIRE(files, !names[k] || !path || !path_is_same_file(names[k], path),
                    "imex_files_open: '%s' is named for two kinds of file", path);
        }
    }
    files->kept.snapshots.path = names[SERIES] ? files->series : NULL;
    files->kept.log.path = names[LOG] ? files->log : NULL;
    return IMEX_OK;
}

static bool claim_files(imex_files *files, const char *const names[WRITTEN_FILES]) {
    io_error *error = &files->error;
    for (int k = 0; k < WRITTEN_FILES; k++) {
        const bool is_own =
            files->grid.ranks.own == 0 && names[k] && !(k == LOG && path_standard_stream(names[k]));
        const bool can_write = !is_own || ((k == LOG || h5_can_handle(names[k], error)) &&
                                           can_replace(names[k], error));
        if (!all_succeed(files->kept.ranks, can_write, error) ||
            !records_claim(&files->kept, is_own ? names[k] : NULL, error))
            return false;
    }
    return true;
}

static checkpoint_array state_array(const imex_files *files, double *u) {
    const imex_grid_view *grid = &files->grid;
    return (checkpoint_array){"state",
                              u,
                              {grid->own.first * grid->width, grid->own.count * grid->width},
                              grid->slices * grid->width};
}

static bool has_same_box(const imex_files *files, const char *path, io_error *error) {
    const checkpoint *found = &files->restarted;
    for (int k = 0; k < found->option_count && files->box_shape[0]; k++)
        if (strcmp(found->options[k].name, "box") == 0 &&
            strcmp(found->options[k].value, files->box_shape) != 0)
            return io_fail(error,
                           "the checkpoint '%s' is of a box with %.500s; but this one has %s", path,
                           found->options[k].value, files->box_shape);
    return true;
}

static bool read_restart(imex_files *files, const char *path, double *u) {
    const checkpoint_array state = state_array(files, u);
    const checkpoint *found = &files->restarted;
    records *kept = &files->kept;
    io_error *error = &files->error;
    if (!all_succeed(kept->ranks,
                     checkpoint_read(path, &files->restarted, error) &&
                         has_same_box(files, path, error),
                     error) ||
        !checkpoint_read_array(kept->ranks, path, &state, error) ||
        !records_check_unchanged(kept, path, found, &files->saved, error))
        return false;
    kept->ties = found->ties;
    kept->replaces_own_checkpoint =
        files->checkpoint[0] && path_is_same_file(files->checkpoint, path);
    return (imex_restore_progress(files->rk, found->progress, found->progress_count) == IMEX_OK &&
            imex_restore_wisdom(files->rk, found->wisdom) == IMEX_OK) ||
           io_fail(error, "in the checkpoint '%s', %s", path, imex_message(files->rk));
}

static bool open_records(imex_files *files, const char *restart, double *u) {
    records *kept = &files->kept;
    records_search search = {0};
    random_letters(kept->ties.run, RUN_LETTERS);
    if (restart && !read_restart(files, restart, u))
        return false;
    search.series.from = search.log.from =
        (restart_point){&kept->ties, imex_time(files->rk), imex_count(files->rk, IMEX_STEPS)};
    records_bind(kept);
    return (!restart || records_find(kept, &search, &files->error)) &&
           records_open(kept, &search, &files->error);
}

imex_status imex_files_open(imex_files *files, const char *series_path, const char *log_path,
                            const char *columns, const char *checkpoint_path, const char *restart,
                            double *u) {
    const char *const names[WRITTEN_FILES] = {series_path, log_path, checkpoint_path};
    REQUIRE(files, files->phase == UNOPENED,
            "%s: it has been called before; to try again, take a new handle from imex_files_create",
            __func__);
    imex_status status = take_grid(files);
    if (status == IMEX_OK)
        status = take_columns(files, columns);
    if (status == IMEX_OK)
        status = take_names(files, names, restart);
    if (status != IMEX_OK)
        return status;
    REQUIRE(files, !restart || u, "%s: u is NULL, but a restart needs it", __func__);
    REQUIRE(files, !restart || !files->grid.state || u == files->grid.state,
            "%s: a restart reads into the state, but u is not the array that imex_start was given",
            __func__);
    files->phase = OPEN;
    return status_of(files, claim_files(files, names) && open_records(files, restart, u));
}

imex_status imex_files_snapshot(imex_files *files, const double *field, int64_t values) {
    REQUIRE_OPEN(files);
    series *snapshots = &files->kept.snapshots;
    const double t = imex_time(files->rk), last = snapshots->extent.last_time;
    const int64_t expected = source_values(&snapshots->field) / snapshots->field.axes[0].count *
                             snapshots->field.own.count;
    REQUIRE(files, files->series[0], "%s: no series was named in imex_files_open", __func__);
    REQUIRE(files, field, "%s: the field is NULL", __func__);
    REQUIRE(files, values == expected, "%s: the field has %lld values, but its axes make %lld",
            __func__, (long long)values, (long long)expected);
    REQUIRE(files, !(t < last), "%s: t is %.15g, but the series has reached %.15g", __func__, t,
            last);
    snapshots->field.values = field;
    return status_of(files, t == last || records_add_snapshot(&files->kept, t, &files->error));
}

imex_status imex_files_log(imex_files *files, const double *values) {
    REQUIRE_OPEN(files);
    const double t = imex_time(files->rk), last = files->kept.log.last_time;
    REQUIRE(files, files->log[0], "%s: no log was named in imex_files_open", __func__);
    REQUIRE(files, values || files->own_columns == 0, "%s: the values are NULL", __func__);
    REQUIRE(files, !(t < last), "%s: t is %.15g, but the log has reached %.15g", __func__, t, last);
    double row[LOG_COLUMNS];
    log_begin_row(files->rk, row);
    for (int k = 0; values && k < files->own_columns; k++)
        row[LOG_COMMON_COLUMNS + k] = values[k];
    return status_of(files, t == last || records_add_row(&files->kept, row, &files->error));
}

imex_status imex_files_checkpoint(imex_files *files, const double *u) {
    REQUIRE_OPEN(files);
    REQUIRE(files, files->checkpoint[0], "%s: no checkpoint was named in imex_files_open",
            __func__);
    REQUIRE(files, u, "%s: u is NULL", __func__);
    const union {
        const double *given;
        double *only_read;
    } state = {u};
    const checkpoint_array arrays[] = {state_array(files, state.only_read), {NULL}};
    files->saved.option_count = files->box_shape[0] != '\0';
    snprintf(files->saved.options->name, CHECKPOINT_NAME_BYTES, "box");
    snprintf(files->saved.options->value, CHECKPOINT_VALUE_BYTES, "%s", files->box_shape);
    snprintf(files->saved.wisdom, sizeof files->saved.wisdom, "%s", imex_save_wisdom(files->rk));
    REQUIRE(files,
            imex_save_progress(files->rk, files->saved.progress, &files->saved.progress_count) ==
                IMEX_OK,
            "%s", imex_message(files->rk));
    return status_of(files,
                     records_save_checkpoint(&files->kept, files->checkpoint, imex_time(files->rk),
                                             &files->saved, arrays, &files->error));
}

imex_status imex_files_close(imex_files *files, int is_complete) {
    REQUIRE_OPEN(files);
    const bool is_closed =
        records_close(&files->kept, is_complete ? RUN_COMPLETE : RUN_STOPPED, &files->error);
    claims_release(files->kept.claims);
    files->kept.claims = NULL;
    files->phase = CLOSED;
    return is_closed ? IMEX_OK : IMEX_FILE_FAILED;
}
