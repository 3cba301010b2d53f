/* Floating-point traps, which a user may keep on to debug their own code.
 *
 * The library makes infinities and NaNs on purpose: a trial step may overflow, a singular matrix
 * shows as NaN, and vector lanes work on values that are then dropped. So each thread masks its
 * traps while it is in the library, and has them back in callbacks and on return. */
#ifndef IMEXRK_KERNELS_TRAPS_H
#define IMEXRK_KERNELS_TRAPS_H

/* The traps that the library has masked on this thread; 0 if the user has none on. */
extern __thread int imex_held_traps;

/* Masks all traps, and returns those that were on. */
int imex_mask_traps(void);

/* Turns these on again, after clearing their flags. */
void imex_unmask_traps(int traps);

#define IMEX_WITHOUT_TRAPS(statement)                                                              \
    do {                                                                                           \
        const int outer_traps = imex_held_traps, own_traps = imex_mask_traps();                    \
        imex_held_traps = own_traps;                                                               \
        statement;                                                                                 \
        imex_held_traps = outer_traps;                                                             \
        if (own_traps)                                                                             \
            imex_unmask_traps(own_traps);                                                          \
    } while (0)

#define IMEX_WITH_TRAPS(statement)                                                                 \
    do {                                                                                           \
        const int user_traps = imex_held_traps;                                                    \
        if (user_traps)                                                                            \
            imex_unmask_traps(user_traps);                                                         \
        statement;                                                                                 \
        if (user_traps)                                                                            \
            imex_mask_traps();                                                                     \
    } while (0)

#endif
