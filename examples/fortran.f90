! Burgers' equation, u_t = -u u_x + nu u_xx, on a ring. The Cole-Hopf transform gives its solution.
module burgers
    use, intrinsic :: iso_c_binding
    use imexrk
    implicit none
    integer(c_int64_t), parameter :: n = 4000
    real(c_double), parameter :: nu = 0.1d0, dx = 2*acos(-1d0)/n
contains
    elemental real(c_double) function exact(t, x)
        real(c_double), intent(in) :: t, x
        exact = 2*nu*sin(x)/(2*exp(nu*t) + cos(x))
    end function

    ! Blocks come from several threads at once, so it is recursive.
    recursive integer(c_int) function advection(block, user) bind(c)
        type(imex_block), intent(in) :: block
        type(c_ptr), value :: user
        real(c_double), pointer :: u(:, :), g(:, :)
        integer(c_int64_t) :: i
        call imex_block_arrays(block, 1, u, g)
        do i = lbound(g, 2), ubound(g, 2)
            g(1, i) = -u(1, i)*(u(1, i + 1) - u(1, i - 1))/(2*dx)
        end do
        advection = 0
    end function
end module

program fortran
    use burgers
    implicit none
    real(c_double), allocatable, target :: u(:) ! a target, as the integrator keeps its address
    real(c_double) :: x(n), error
    integer(c_int64_t) :: i
    type(c_ptr) :: rk

    x = [(i*dx, i=1, n)]
    allocate (u, source=exact(0d0, x))
    rk = imex_create()
    call check(imex_set_grid(rk, n, 1_c_int64_t, IMEX_PERIODIC))
    call check(imex_set_band(rk, IMEX_STIFF, 1, nu/dx**2*[1, -2, 1]))
    call check(imex_set_explicit_blocks(rk, 1, advection, c_null_ptr))
    call check(imex_set_scheme(rk, 'cb4'))
    call check(imex_set_step(rk, 0.01d0))
    call check(imex_start(rk, 0d0, c_loc(u)))
    call check(imex_advance(rk, 1d0))
    error = maxval(abs(u - exact(1d0, x)))
    print '(a, es8.1, a, i0, a)', 'error', error, ' after ', imex_count(rk, IMEX_STEPS), ' steps'
    call imex_destroy(rk)
    deallocate (u)
    if (.not. error < 1d-7) error stop
contains
    subroutine check(status)
        integer(c_int), intent(in) :: status
        if (status /= IMEX_OK) error stop imex_message(rk)
    end subroutine
end program
