// Also the tests' main, and their taps on MPI, through its profiling interface.
#include "tests/mpi/shared.h"

#include <numeric>

Traffic traffic;
const Target *cuda_aware = nullptr;

int own_rank() {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int rank_count() {
    int count = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
}

Target::Range uneven_range(int64_t slices) {
    const int64_t ranks = rank_count(), least = std::min<int64_t>(2, slices / ranks);
    const auto start = [&](int64_t r) {
        return least * r + (slices - least * ranks) * (r * (r + 3)) / (ranks * (ranks + 3));
    };
    return {start(own_rank()), start(own_rank() + 1) - start(own_rank())};
}

void Shared::configure(imex_integrator *rk, const Equation &equation) const {
    const Range own = uneven_range(equation.slices);
    inner_.configure(rk, equation);
    EXPECT_TRUE(ok(rk, imex_mpi_distribute(rk, MPI_COMM_WORLD, own.first, own.count)));
}

Field Shared::gather(const Field &own) const {
    const int count = static_cast<int>(own.size());
    std::vector<int> counts(rank_count()), starts(rank_count());
    PMPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    Field whole(starts.back() + counts.back());
    PMPI_Allgatherv(own.data(), count, MPI_LONG_DOUBLE, whole.data(), counts.data(), starts.data(),
                    MPI_LONG_DOUBLE, MPI_COMM_WORLD);
    return whole;
}

extern "C" int MPIX_Query_cuda_support() {
    return cuda_aware != nullptr;
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status) {
    traffic.messages += dest != MPI_PROC_NULL;
    if (!cuda_aware)
        return PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount,
                             recvtype, source, recvtag, comm, status);
    const int64_t values = sendcount / int64_t{sizeof(double)}; // the library counts in bytes
    std::vector<double> sent(values), received(values);
    traffic.from_device += cuda_aware->is_on_device(sendbuf);
    cuda_aware->copy(sent.data(), static_cast<const double *>(sendbuf), values);
    const int code = PMPI_Sendrecv(sent.data(), sendcount, sendtype, dest, sendtag, received.data(),
                                   recvcount, recvtype, source, recvtag, comm, status);
    if (source != MPI_PROC_NULL)
        cuda_aware->copy(static_cast<double *>(recvbuf), received.data(), values);
    return code;
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    traffic.gathers++;
    return PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

int main(int argc, char **argv) {
    int support = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    GTEST_FLAG_SET(brief, true);
    testing::InitGoogleTest(&argc, argv);
    const int status = RUN_ALL_TESTS();
    MPI_Finalize();
    return status;
}
