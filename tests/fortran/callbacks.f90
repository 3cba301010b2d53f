! Each kind of argument and callback through the module, on problems with exact solutions.
module callbacks
    use imexrk
    implicit none
    integer(c_int64_t), parameter :: slices = 700, width = 2
contains
    ! u(k, i) = t (k + 10 i) solves u' = u(i - 1) - 2 u + u(i + 1) + g, with these walls.
    recursive integer(c_int) function ramp(block, user) bind(c)
        type(imex_block), intent(in) :: block
        type(c_ptr), value :: user
        real(c_double), pointer :: u(:, :), g(:, :)
        integer(c_int64_t) :: i
        call imex_block_arrays(block, 1, u, g)
        do i = lbound(g, 2), ubound(g, 2)
            g(:, i) = [1, 2] + 10*i + (u(:, i + 1) - u(:, i - 1) - 20*block%t)/100
        end do
        ramp = 0
    end function

    integer(c_int) function ramp_walls(t, below, above, user) bind(c)
        real(c_double), value :: t
        real(c_double), intent(inout) :: below(*), above(*)
        type(c_ptr), value :: user
        below(1:width) = t*[1, 2]
        above(1:width) = t*([1, 2] + 10*(slices + 1))
        ramp_walls = 0
    end function

    integer(c_int) function decay(t, u, out, user) bind(c)
        real(c_double), value :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: out(*)
        type(c_ptr), value :: user
        real(c_double), pointer :: rate
        call c_f_pointer(user, rate)
        out(1) = -rate*u(1)**2
        decay = 0
    end function

    integer(c_int) function half_gone(t, u, values, user) bind(c)
        real(c_double), value :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: values(*)
        type(c_ptr), value :: user
        values(1) = u(1) - 0.5d0
        half_gone = 0
    end function

    subroutine expect(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition) error stop what
    end subroutine

    subroutine check(status)
        integer(c_int), intent(in) :: status
        call expect(status == IMEX_OK, 'a call failed')
    end subroutine

    ! Marches this process's slices, from slice `first` counted from 0.
    subroutine march_ramp(rk, first, count)
        type(c_ptr), intent(in) :: rk
        integer(c_int64_t), intent(in) :: first, count
        real(c_double), target :: u(width, first + 1:first + count), ones(count), twos(count)
        integer(c_int64_t) :: i, bytes
        u = 0
        ones = 1
        twos = -2
        call check(imex_set_grid(rk, slices, width, IMEX_WALLS))
        call check(imex_set_variable_band(rk, IMEX_STIFF, 1, &
                                          [c_loc(ones), c_loc(twos), c_loc(ones)], IMEX_PER_SLICE))
        call check(imex_set_walls(rk, 1, ramp_walls, c_null_ptr))
        call check(imex_set_explicit_blocks(rk, 1, ramp, c_null_ptr))
        call check(imex_set_step(rk, 0.25d0))
        call check(imex_bytes(rk, bytes))
        call check(imex_start(rk, 0d0, c_loc(u)))
        call check(imex_advance(rk, 2d0))
        call expect(bytes > 16*size(u), 'the bytes')
        do i = first + 1, first + count
            call expect(all(abs(u(:, i) - 2*([1, 2] + 10*i)) < 1d-9), 'the ramp')
        end do
    end subroutine
end module
