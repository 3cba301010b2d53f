// Fisher's equation, u_t = u_xx + r u (1 - u), on a GPU: two registers and one kernel a stage.
#include <imexrk/cuda.cuh>

#include <cstdio>
#include <vector>

struct Growth {
    static constexpr int halo = 0;
    double rate;
    __device__ double operator()(double /*t*/, int64_t /*i*/, const double *u) const {
        return rate * u[0] * (1 - u[0]);
    }
};

static int fail(const char *message) {
    std::fprintf(stderr, "%s\n", message);
    return 1;
}

static int march(imex_integrator *rk, double *&u) {
    const int64_t n = 10000;
    const double dx = 0.1, diffusion[] = {1 / (dx * dx), -2 / (dx * dx), 1 / (dx * dx)};
    const Growth growth = {1};
    std::vector<double> field(n, 0.1);
    const size_t bytes = n * sizeof(double);

    if (imex_set_device(rk, "cuda", nullptr))
        return fail(imex_message(rk));
    if (cudaMalloc(&u, bytes) || cudaMemcpy(u, field.data(), bytes, cudaMemcpyHostToDevice))
        return fail("cannot put the state on the device");
    if (imex_set_grid(rk, n, 1, IMEX_WALLS) || imex_set_band(rk, IMEX_STIFF, 1, diffusion) ||
        imex::set_explicit(rk, &growth) || imex_set_step(rk, 0.05) || imex_start(rk, 0, u) ||
        imex_advance(rk, 2))
        return fail(imex_message(rk));
    if (cudaMemcpy(field.data(), u, bytes, cudaMemcpyDeviceToHost))
        return fail("cannot fetch the state");
    std::printf("u = %.5f in the middle, in %d registers\n", field[n / 2],
                static_cast<int>(imex_count(rk, IMEX_REGISTERS)));
    return 0;
}

int main() {
    imex_integrator *rk = imex_create();
    double *u = nullptr;
    const int status = march(rk, u);
    imex_destroy(rk);
    cudaFree(u);
    return status;
}
