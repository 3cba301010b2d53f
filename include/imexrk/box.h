/* Boxes: grids of one to three axes with several fields, each of which obeys
 *
 *     M u' = A u + g(t, all fields),
 *
 * where M and A are sums of derivatives. The library finds their products and solves, exactly and
 * in place, on threads, ranks or a GPU. All else is as in <imexrk/imexrk.h>.
 *
 * A real field has one component, and a complex one two: its real and imaginary parts. With three
 * axes, component c at point (i, j, k) is u[((i * n1 + j) * n2 + k) * components + c]. A slice is
 * one index of the first axis. */
#ifndef IMEXRK_BOX_H
#define IMEXRK_BOX_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

#define IMEX_MAX_BOX_HALO 8
#define IMEX_MAX_BOX_TERMS 64       /* in one M or A, with Laplacians written out */
#define IMEX_MAX_BOX_DERIVATIVES 64 /* of a spectral box */

/* With h = (to - from) / points, point j lies at from + j h on a periodic axis, and between walls
 * at the centre of its cell, from + (j + 1/2) h. The last two members are for a first axis between
 * walls. */
typedef struct {
    int64_t points;
    double from, to;
    imex_ends ends;
    double stretch; /* if not 0, the faces go as tanh(stretch s), for s evenly from -1 to 1 */
    int at_nodes;   /* point j lies at from + (j + 1) h, where h = (to - from) / (points + 1) */
} imex_axis;

typedef enum { IMEX_REAL_FIELD, IMEX_COMPLEX_FIELD } imex_field_kind;

/* In place of imex_set_grid. It drops any earlier box's terms, walls and g. NULL `kinds` makes all
 * the fields real. There can be IMEX_MAX_SPECIES components. */
IMEX_API imex_status imex_set_box(imex_integrator *rk, int axes, const imex_axis *axis, int fields,
                                  const imex_field_kind *kinds);

/* Where point `index` of an axis lies; NaN if there is no such point. */
IMEX_API double imex_box_coordinate(const imex_integrator *rk, int axis, int64_t index);

/* A function of the first axis's coordinate, called by imex_start. */
typedef double imex_profile_fn(double x, void *user);

/* (coefficient + i imaginary) factor(x) times a derivative of up to the fourth order: so many
 * Laplacians, and so many derivatives along each axis. A second derivative or a Laplacian may have
 * a diffusivity k(x), and is then div(k grad u). A NULL profile is 1. */
typedef struct {
    double coefficient;
    int laplacians, order[3];
    double imaginary;
    imex_profile_fn *factor, *diffusivity;
    void *user;
} imex_box_term;

/* Adds a term to a field's A or M. Until then A is zero, and M the identity. */
IMEX_API imex_status imex_add_box_term(imex_integrator *rk, int field, imex_matrix matrix,
                                       const imex_box_term *term);

/* With n the outward normal. `second` matters only to derivatives beyond the second. */
typedef enum {
    IMEX_DIRICHLET = 1, /* u = value, and lap u = second */
    IMEX_NEUMANN,       /* du/dn = value, and d(lap u)/dn = second */
    IMEX_ROBIN,         /* du/dn + robin u = value; on the first axis */
    IMEX_CLAMPED        /* u = value, and du/dn = second; on the first axis */
} imex_wall_kind;

/* For a wall's values at a point x on it. They are the wall's own `value` and `second` at first,
 * and then their imaginary parts, as zeros. It is called on the host, by the thread that steps. */
typedef int imex_wall_values_fn(double t, const double x[3], double values[4], void *user);

typedef struct {
    imex_wall_kind kind;
    double value, second, robin;
    imex_wall_values_fn *values; /* NULL if they are constant */
    void *user;
} imex_box_wall;

/* Side 0 lies at `from`, and side 1 at `to`. IMEX_ALL stands for every field, every axis that has
 * walls, or both sides. A field needs no condition on an axis along which M and A have no
 * derivative; g then sees its mirror image. */
enum { IMEX_ALL = -1 };
IMEX_API imex_status imex_set_box_wall(imex_integrator *rk, int field, int axis, int side,
                                       const imex_box_wall *wall);

/* A run of `count` points along the last axis, from the point `index`. Component c of its point i
 * is u[c][i], and that of the next along axis a is u[c][i + stride[a]]. The declared halo can be
 * read each way along all the axes at once, and holds ghost values beyond a wall. x[a][0] is the
 * first point's coordinate along axis a, and x[a][d] that of the one d further on. */
typedef struct {
    double t;
    int64_t count, index[3], stride[3];
    const double *x[3];
    const double *const *u;
    double *const *out;
    int thread; /* from 0, below imex_count(rk, IMEX_THREADS) */
} imex_box_block;

/* It must write out[c][i] for every component and point. Blocks come in any order, and from several
 * threads at once. On a GPU, use <imexrk/box.cuh>. */
typedef int imex_box_fn(const imex_box_block *block, void *user);
IMEX_API imex_status imex_set_box_explicit(imex_integrator *rk, int halo, imex_box_fn *g,
                                           void *user);

/* Has a box whose axes are all periodic take exact derivatives, for one more register. g then has
 * no halo. Its input and its output are dealiased by the 2/3 rule. */
IMEX_API imex_status imex_set_box_spectral(imex_integrator *rk, int wanted);

/* Derivatives for a spectral g. An input adds components to the end of its u, which hold that
 * derivative of the field. An output adds components to the end of its out, and that derivative of
 * them is added to the field's g. The inputs or the outputs, whichever are more, take memory. */
typedef enum { IMEX_INPUT, IMEX_OUTPUT } imex_derivative_use;
IMEX_API imex_status imex_add_box_derivative(imex_integrator *rk, int field,
                                             imex_derivative_use use, const imex_box_term *term);

/* A large box's transforms are planned by timing them, so their rounding may differ between runs.
 * This text is FFTW's wisdom for the present run, and lasts as long; it is empty if nothing was
 * timed. Restored after imex_start, it makes a restart go on to the same bits. <imexrk/io.h> does
 * both. */
#define IMEX_WISDOM_ROOM 8192
IMEX_API const char *imex_save_wisdom(const imex_integrator *rk);
IMEX_API imex_status imex_restore_wisdom(imex_integrator *rk, const char *wisdom);

#ifdef __cplusplus
}
#endif

#endif
