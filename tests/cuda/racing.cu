// A kernel that is wrong on purpose: it needs an atomic.
#include <imexrk/detail/warps.cuh>

static __global__ void raise_by_plain_store(double *largest) {
    if (threadIdx.x > *largest)
        *largest = threadIdx.x;
}

void raise_to_thread_index(double *largest, int blocks, cudaStream_t stream) {
    imex::detail::launch(raise_by_plain_store, blocks, 0, stream, largest);
}
