/* Checks of the callbacks that take whole arrays. All are collective. */
#ifndef IMEXRK_HOST_CHECKS_ARRAYS_H
#define IMEXRK_HOST_CHECKS_ARRAYS_H

#include "host/checks/checker.h"

/* Checks a g or an f that acts on the whole array. */
imex_status imex_check_function(imex_checker *checker, const imex_term *term);

/* Checks a matrix's add_product callback. */
imex_status imex_check_product(imex_checker *checker, const imex_term *term);

/* The checks of the events and of the walls ignore the term. */
imex_status imex_check_events(imex_checker *checker, const imex_term *term);
imex_status imex_check_walls(imex_checker *checker, const imex_term *term);

#endif
