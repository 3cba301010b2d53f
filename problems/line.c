#include "problems/line.h"

#include "parallel/world.h"
#include "problems/device.h"
#include "problems/fourier.h"

#include <math.h>
#include <stddef.h>

static const problem *const problems[] = {&ks_problem, &burgers_problem};

const problem *problem_at(int index) {
    return index >= 0 && (size_t)index < sizeof problems / sizeof(const problem *) ? problems[index]
                                                                                   : NULL;
}

int64_t model_bytes(const model *m) {
    const int64_t array = m->state.values * (int64_t)sizeof(double);
    /* Across ranks, FFTW's transposes borrow room for one other rank's block. */
    const int64_t transform = state_ranks(&m->state)->count > 1
                                  ? array / state_ranks(&m->state)->count
                                  : imex_fft_bytes(m->fft);
    return (m->spectral ? array / 2 + transform : 0) + (m->state.gpu ? array : 0);
}

int64_t model_device_bytes(const model *m) {
    return m->state.gpu && !fourier_goes_through_host(m) ? imex_fft_bytes(m->fft) : 0;
}

const char *model_lay_out(model *m) {
    const imex_ranks *ranks = state_ranks(&m->state);
    imex_fft_part part = {0, m->n, 0, m->n / 2 + 1, 2 * (m->n / 2 + 1)};
    m->points = imex_even_range(ranks, m->n);
    if (!m->spectral)
        return NULL;
    m->fft = imex_fft_create();
    if (ranks->count > 1 && world_distribute_line(ranks, m->fft, m->n, &part) != IMEX_OK)
        return imex_fft_message(m->fft);
    m->points = (imex_range){part.first_point, part.points};
    m->modes = (imex_range){part.first_mode, part.modes};
    m->state.values = part.values;
    return NULL;
}

static imex_status set_symbol(const model *m, imex_integrator *rk) {
    static const double stand_in; /* imex_bytes reads no entries */
    return imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL_ON_COMPLEX,
                             m->symbol ? m->symbol : &stand_in);
}

/* The integrator marches any padding too, as zeros. */
static imex_status describe_modes(model *m, imex_integrator *rk) {
    const int64_t values = m->state.values;
    const imex_range own = {imex_ranks_sum_before(state_ranks(&m->state), values), values};
    m->state.stored = (imex_range){2 * m->modes.first, 2 * m->modes.count};
    m->state.total = 2 * (m->n / 2 + 1);
    m->marched_values = (int64_t)imex_ranks_wrapping_sum(state_ranks(&m->state), (uint64_t)values);
    const bool refused = imex_set_grid(rk, m->marched_values, 1, IMEX_WALLS) ||
                         state_distribute(&m->state, rk, own) || set_symbol(m, rk) ||
                         imex_set_explicit_array(rk, fourier_advection, m) ||
                         state_allow_replay(&m->state, rk);
    return refused ? IMEX_BAD_ARGUMENT : IMEX_OK;
}

imex_status model_describe(model *m, imex_integrator *rk) {
    m->stencil = (model_stencil){1 / model_spacing(m), m->n};
    if (imex_set_threads(rk, m->threads) != IMEX_OK)
        return IMEX_BAD_ARGUMENT;
    if (m->spectral)
        return describe_modes(m, rk);
    const imex_status status = state_divide(&m->state, rk, m->n, 1);
    return status != IMEX_OK ? status : m->problem->describe_differences(m, rk);
}

const char *model_prepare(model *m, imex_integrator *rk) {
    const char *failure = m->spectral ? fourier_plan(m) : NULL;
    if (failure || !m->spectral)
        return failure;
    m->symbol = imex_allocate(m->state.values / 2);
    if (!m->symbol)
        return "out of memory for the stiff matrix";
    const imex_range modes = m->modes;
    for (int64_t i = 0; i < m->state.values / 2; i++) {
        const double k = 2 * M_PI / m->length * (double)(modes.first + i);
        m->symbol[i] = i < modes.count ? m->problem->symbol(m, k) : 0;
    }
    return set_symbol(m, rk) ? imex_message(rk) : NULL;
}

void model_release(model *m) {
    state_release(&m->state);
    imex_fft_destroy(m->fft);
    imex_free(m->symbol);
    m->fft = NULL;
    m->symbol = NULL;
}

const char *model_to_state(const model *m) {
    return m->spectral ? fourier_to_state(m) : state_send(&m->state);
}

const char *model_view(const model *m, double *scratch, const double **field) {
    const problem_state *state = &m->state;
    const double *values = state->marched;
    const char *failure =
        m->spectral ? fourier_to_values(m, values, false, scratch, &values) : NULL;
    *field = state->gpu ? state->host : values;
    return failure || *field == values ? failure
                                       : state_copy(state, state->host, values, m->points.count);
}
