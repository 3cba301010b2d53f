/* Checks of the callbacks that take whole arrays. All are collective. */
#ifndef IMEXRK_HOST_CHECKS_ARRAYS_H
#define IMEXRK_HOST_CHECKS_ARRAYS_H

#include "host/checks/checker.h"

/* Of g or f. */
imex_status imex_check_function(imex_checker *checker, const imex_term *term);

/* Of a matrix's add_product. */
imex_status imex_check_product(imex_checker *checker, const imex_term *term);

/* These two ignore the term. */
imex_status imex_check_events(imex_checker *checker, const imex_term *term);
imex_status imex_check_walls(imex_checker *checker, const imex_term *term);

#endif
