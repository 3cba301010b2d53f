#include "kernels/cpu/threads.h"

#include "kernels/traps.h"

/* The ranges are loop iterations, so all are done even if OpenMP grants fewer threads. */
static void run_in_parallel(const imex_cpu *cpu, imex_thread_fn *prepare, imex_thread_fn *work,
                            const void *job) {
#pragma omp parallel num_threads(cpu->threads)
    {
        if (prepare) {
#pragma omp for schedule(static)
            for (int thread = 0; thread < cpu->threads; thread++)
                IMEX_WITHOUT_TRAPS(prepare(cpu, job, thread));
        }
#pragma omp for schedule(static) nowait
        for (int thread = 0; thread < cpu->threads; thread++)
            IMEX_WITHOUT_TRAPS(work(cpu, job, thread));
    }
}

void imex_run_threads(const imex_cpu *cpu, imex_thread_fn *prepare, imex_thread_fn *work,
                      const void *job) {
    if (cpu->threads > 1) {
        /* A new thread inherits the traps, and will serve the user's code too. */
        IMEX_WITH_TRAPS(run_in_parallel(cpu, prepare, work, job));
        return;
    }
    if (prepare)
        prepare(cpu, job, 0);
    work(cpu, job, 0);
}

void imex_clear_outcome(imex_worker *worker) {
    worker->failed_term = NULL;
    worker->finite = true;
    worker->cells.work = (imex_newton_work){0};
    worker->sums = (imex_error_sums){0};
}

imex_status imex_outcome_status(const imex_cpu *cpu, const imex_worker *worker,
                                const imex_pass *pass) {
    if (!worker->failed_term)
        return IMEX_OK;
    if (worker->returned == 0)
        return imex_no_convergence(cpu->report, &imex_pass_cells(pass)->equation,
                                   worker->cells.failed_cell);
    return imex_callback_status(cpu->report, worker->returned, worker->failed_term->name,
                                worker->failed_time);
}

imex_status imex_gather_outcomes(const imex_cpu *cpu, const imex_pass *pass) {
    bool finite = true;
    imex_error_sums sums = {0};
    imex_newton_work work = {0};
    for (const imex_worker *worker = cpu->workers; worker < cpu->workers + cpu->threads; worker++) {
        IMEX_TRY(imex_outcome_status(cpu, worker, pass));
        work = imex_most_work(work, worker->cells.work);
        finite = finite && worker->finite;
        sums.squares += worker->sums.squares;
        sums.largest = fmax(sums.largest, worker->sums.largest);
    }
    if (imex_pass_sums(pass))
        *imex_pass_sums(pass) = sums;
    if (imex_pass_cells(pass)) {
        imex_newton_work *total = imex_pass_cells(pass)->work;
        *total = (imex_newton_work){total->iterations + work.iterations,
                                    total->jacobians + work.jacobians,
                                    total->was_noisy || work.was_noisy};
    }
    return finite ? IMEX_OK : imex_not_finite(cpu->report, pass->step);
}
