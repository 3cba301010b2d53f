/* All that the core library asks of MPI. The core never links it: libimexrk_mpi fills this. */
#ifndef IMEXRK_DISTRIBUTED_NETWORK_H
#define IMEXRK_DISTRIBUTED_NETWORK_H

#include <imexrk/imexrk.h>
#include <stdbool.h>

enum { IMEX_NO_RANK = -1 };
typedef enum { IMEX_SUM, IMEX_LARGEST } imex_reduction;

typedef struct {
    int rank, size;
    bool reads_device; /* `shift` takes a GPU's memory */
    void *context;
    /* Sends to one rank while it receives from another. Either may be IMEX_NO_RANK. */
    void (*shift)(void *context, int to, const double *sent, int from, double *received,
                  int64_t count);
    void (*reduce)(void *context, imex_reduction how, double *values, int count);
    void (*gather)(void *context, const double *own, int count, double *all);
    void (*broadcast)(void *context, int root, void *data, int bytes);
    void (*release)(void *context);
} imex_network;

/* Exported for libimexrk_mpi of the same version alone. Takes over the network, even if it fails.
 * With no network, it only fails with the `obstacle`. */
IMEX_API imex_status imex_private_join(imex_integrator *rk, const char *version,
                                       const imex_network *network, const char *obstacle,
                                       int64_t first, int64_t count);

#endif
