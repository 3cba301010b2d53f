/* Checks a box's g on the host. */
#ifndef IMEXRK_HOST_CHECKS_BOX_H
#define IMEXRK_HOST_CHECKS_BOX_H

#include "host/checks/checker.h"

imex_status imex_check_box_g(imex_checker *checker, const imex_term *term);

#endif
