/* A box while it runs, and what it asks of the processor that holds its registers. */
#ifndef IMEXRK_BOXES_RUN_H
#define IMEXRK_BOXES_RUN_H

#include "boxes/filter.h"
#include "boxes/growth.h"
#include "boxes/lines/job.h"
#include "boxes/tables.h"
#include "parallel/exchange.h"

typedef struct imex_box_run imex_box_run;

typedef enum { IMEX_TO_MODES, IMEX_TO_VALUES } imex_transform_direction;

/* An array of this rank's slices. Its first `used` components are transformed; on a box that is not
 * spectral, only the fields that need a solve for this gamma. */
typedef struct {
    imex_value *values;
    int components, used;
    double gamma;
} imex_box_array;

/* In each slice, `count` values that lie `stride` apart. */
typedef struct {
    imex_value *values;
    int64_t count, stride;
} imex_strand;

/* On a GPU these queue their work, and keep the first failure in the run's status. */
typedef struct imex_box_kernels {
    /* Rows in a piece of a line, and tasks in one job, at most. */
    int64_t longest_piece, most_tasks;
    /* Takes its scratch, and sets the run's `own` if there is memory. */
    void (*lay_out)(imex_box_run *run, const imex_layout *layout);
    /* Once the tables are filled. `close` follows, whether or not `open` came or succeeded. */
    imex_status (*open)(imex_box_run *run);
    void (*close)(imex_box_run *run);
    /* Optional. Plans anew, unless the wisdom does not fit this FFTW or this box. */
    bool (*adopt_wisdom)(imex_box_run *run, const char *wisdom);

    /* In place, between a register of values and one of modes: along all the axes of a spectral
     * box, and otherwise all but the first. */
    void (*transform)(imex_box_run *run, imex_box_array array, imex_transform_direction direction);
    void (*filter)(imex_box_run *run, const imex_filter *filter);
    void (*run_lines)(imex_box_run *run, const imex_line_job *job);
    /* Optional. Takes all the lines through every phase, if it has a better way for this box. */
    bool (*solve_apart)(imex_box_run *run, const imex_line_job *job);
    /* imex_lift_at, at every point near a wall. */
    void (*lift)(imex_box_run *run, int field, double gamma, imex_value *u);
    /* The sum waits, and weighs each slice by its width if the axis is stretched. */
    double (*sum)(imex_box_run *run, imex_strand strand);
    void (*add)(imex_box_run *run, imex_strand strand, double constant);

    /* M u, A u and g, as callbacks on blocks whose `user` is the run. */
    imex_block_fn *mass, *stiff, *nonstiff;
    /* A spectral g, in place on values: the fields' in u, and the derivatives' in the run's own. */
    imex_status (*evaluate)(imex_box_run *run, double t, imex_value *u);

    /* Optional. Makes a pass that reads neighbours, in place of the back end and those callbacks.
     * For a fused solve, it finishes what imex_solve_lines has left. */
    imex_status (*sweep)(imex_box_run *run, const imex_pass *pass, imex_value *const *registers);
} imex_box_kernels;

/* What the line solver holds. A box of one axis has it for each field, and others share one. */
typedef struct {
    int64_t pitch, pieces; /* rows in a piece, and pieces in this rank's part of a line */
    int64_t lines;         /* that are solved at once */
    int64_t room;          /* records in the tree */
    int record_doubles, row_doubles;
    double *factors, *records;
} imex_line_storage;

/* On the host, for the lines that this rank joins across the ranks. */
typedef struct {
    double *sent, *received, *factors, *records;
} imex_join_storage;

struct imex_box_run {
    const imex_box *box;
    imex_box_plan plan, placed_plan; /* on the host, and where the kernels run */
    imex_table_sizes sizes;
    imex_term g, cells; /* as the user gave them */
    imex_growth growth;
    double stiffness, varying_stiffness; /* the largest of any field, and of any that varies */
    bool walls_move, has_wall_values, holds_a_mean;

    const imex_box_kernels *kernels;
    void *own;
    const struct imex_box_loops *loops; /* the host's, whichever the kernels are */
    bool sweeps;                        /* the kernels' own sweep is used */
    const imex_system *system;
    imex_system bare_system; /* the back end's, if it is left only the pointwise passes */
    const imex_backend *backend;
    void *context;
    const imex_operations *inner; /* the back end's, or the exchange's */
    void *inner_context;
    imex_team *team;
    imex_exchange *exchange;
    imex_report *report;
    imex_status status;

    imex_line_storage lines;
    imex_join_storage joins;
    double *held_means;      /* by component */
    imex_value *derivatives; /* of a spectral g */
    struct imex_reacting_line *reacting_line;
    char wisdom[IMEX_WISDOM_ROOM];
};

static inline int imex_derivative_components(const imex_box *box) {
    return (int)imex_max(box->extra_components[IMEX_INPUT], box->extra_components[IMEX_OUTPUT]);
}

/* The field that a component of a register belongs to. */
static inline const imex_field_plan *imex_field_of(const imex_box_plan *plan, int component) {
    const imex_field_plan *field = plan->fields;
    while (field->component + field->parts <= component)
        field++;
    return field;
}

/* The basis along which a component of an array is transformed, or NULL if it is not. */
static inline const imex_basis *imex_basis_of(const imex_box_run *run, imex_box_array array,
                                              int component, int axis) {
    const bool is_spectral = run->box->is_spectral;
    const imex_field_plan *field = imex_field_of(&run->plan, is_spectral ? 0 : component);
    if (!(field->transformed >> axis & 1) ||
        (!is_spectral && imex_needs_no_solve(field, array.gamma)))
        return NULL;
    return &run->plan.bases[field->basis[axis]];
}

/* Returns the kernels' failure since the last call, if there was one. */
static inline imex_status imex_take_status(imex_box_run *run) {
    const imex_status status = run->status;
    run->status = IMEX_OK;
    return status;
}

/* Between any two memories. It waits for a GPU. */
static inline void imex_box_copy(imex_box_run *run, imex_copy_task task) {
    const imex_device *device = run->backend->device;
    if (device && run->status == IMEX_OK)
        run->status = device->copy(run->context, task);
    for (int64_t row = 0; !device && row < task.rows; row++)
        memcpy(task.to + row * task.length, task.from + row * task.pitch,
               (size_t)task.length * sizeof *task.to);
}

#endif
