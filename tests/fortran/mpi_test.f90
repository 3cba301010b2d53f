program on_ranks
    use callbacks
    use mpi
    implicit none
    type(c_ptr) :: rk
    integer :: rank, ranks, error
    integer(c_int64_t) :: first, count

    call MPI_Init(error)
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
    first = slices*rank/ranks
    count = slices*(rank + 1)/ranks - first
    rk = imex_create()
    call check(imex_mpi_distribute(rk, MPI_COMM_WORLD, first, count))
    call march_ramp(rk, first, count)
    call imex_destroy(rk)
    call MPI_Finalize(error)
end program
