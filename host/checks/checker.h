/* What the checks of a user's callbacks share: a trial state near the present one, borrowed memory,
 * and sweeps over arrays that may lie on a GPU and be shared between ranks.
 *
 * A check reports a finding as IMEX_CALLBACK_FAILED. It returns IMEX_RETRY instead if the trial
 * state may be to blame, and is then repeated on the state itself. */
#ifndef IMEXRK_HOST_CHECKS_CHECKER_H
#define IMEXRK_HOST_CHECKS_CHECKER_H

#include "host/loop/integrator.h"
#include "host/registers/passes.h"
#include "host/routes/iteration.h"

enum { IMEX_MOST_LOANS = 8 };

typedef struct {
    const imex_integrator *rk;
    imex_stepper stepper; /* a copy, with walls and counters of its own */
    const double *state;
    int64_t first_value, values; /* this rank's range of values */
    double t, dt;                /* dt is 0 if the next step is not yet known */

    double perturbation; /* the trial state moves each value by this fraction */
    int species;         /* values this far apart are taken to have the same units */
    double scales[IMEX_MAX_SPECIES], largest; /* the size of each species, and of all; never 0 */

    double *staging; /* through which a GPU's arrays are swept */
    int loan_count;
    struct {
        void *memory;
        bool is_on_device;
    } loans[IMEX_MOST_LOANS];
} imex_checker;

/* Collective. Whether or not it succeeds, imex_return_loans(checker, 0) must follow. */
imex_status imex_open_checker(imex_checker *checker, imex_integrator *rk);

/* Memory on the host, or else wherever the registers are. */
imex_status imex_borrow(imex_checker *checker, int64_t values, bool on_host, double **memory);

/* Collective. Grid-sized arrays, which are idle registers as far as those go. */
imex_status imex_borrow_registers(imex_checker *checker, int count, double **arrays);

/* Frees all but the first `kept` loans. */
void imex_return_loans(imex_checker *checker, int kept);

/* Between any two memories. It waits for a GPU. */
imex_status imex_transfer(const imex_checker *checker, double *to, const double *from,
                          int64_t count);

/* Collective. The status for what a whole-array callback returned. */
imex_status imex_heed(const imex_checker *checker, int returned, const char *name, double t);

/* The gamma of the next step's stiffest stage, or 0 if that step is not yet known. */
double imex_next_gamma(const imex_checker *checker);

/* A number from 0.1 to 1, irregular in the index, and the same in every run. */
double imex_irregular(int64_t index);

/* A function of an index in the whole grid, and of the values that two arrays have there. */
typedef double imex_formula(const void *data, int64_t index, double a, double b);

/* Formulas whose data is the checker. The trial state lies a little nearer to zero than the state
 * a, and has no zeros. The rough field is as large as the state, but has nothing of its shape. */
imex_formula imex_trial_value, imex_rough_value;

imex_formula imex_constant; /* the double that `data` points to */
imex_formula imex_distance; /* |a - b| */

/* Collective. out = formula(a), where a NULL array is zero. */
imex_status imex_fill(const imex_checker *checker, double *out, imex_formula *formula,
                      const void *data, const double *a);

/* Collective. Where a formula first takes its largest value, with NaN counted as infinite. */
typedef struct {
    double size, a, b;
    int64_t index;
} imex_peak;
imex_status imex_find_peak(const imex_checker *checker, imex_formula *formula, const void *data,
                           const double *a, const double *b, imex_peak *peak);

/* "slice 7, value 2", for an index in the whole grid. */
typedef struct {
    char text[80];
} imex_place;
imex_place imex_place_of(const imex_checker *checker, int64_t index);

#endif
