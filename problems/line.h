/* The list of problems on a line, their set-up, and the field that a state stands for. */
#ifndef IMEXRK_PROBLEMS_LINE_H
#define IMEXRK_PROBLEMS_LINE_H

#include "problems/model.h"

extern const problem ks_problem, burgers_problem;

/* Problem 0, 1, ..., then NULL. */
const problem *problem_at(int index);

/* Bytes that the model holds, or will hold, besides the state: in all, and on a GPU. */
int64_t model_bytes(const model *m);
int64_t model_device_bytes(const model *m);

/* Finds this rank's points and modes. */
const char *model_lay_out(model *m);

/* Follows model_lay_out. Describes the system without allocating, which is enough for imex_bytes.
 */
imex_status model_describe(model *m, imex_integrator *rk);

/* Allocates all but the state. model_release frees that too. */
const char *model_prepare(model *m, imex_integrator *rk);
void model_release(model *m);

/* Turns the field, in the state's host array, into the state. */
const char *model_to_state(const model *m);

/* Points `field` at this rank's values, in host memory. The state is left alone: a transform is
 * made in `scratch`, a register. */
const char *model_view(const model *m, double *scratch, const double **field);

#endif
