/* Reproduces the papers' results, for docs/papers.md. */
#include "bench/papers/papers.h"

void solve_closely(const stiff_problem *equation, double eps, double end, double *y) {
    run_stiff((stiff_case){equation, eps, end, "esdirk436c3", .dt = end / 1024}, y);
}

int main(void) {
    reduce_cavaglieri_bewley();
    reduce_kennedy_carpenter();
    compare_controllers();
    check_pareschi_russo();
    check_burgers();
    check_sirk();
    return 0;
}
