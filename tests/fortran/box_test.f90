! With u = x^2 t + sin y, the walls and every kind of argument have a part to play.
module box_callbacks
    use imexrk_box
    implicit none

contains

    real(c_double) function doubled(x, user) bind(c)
        real(c_double), value :: x
        type(c_ptr), value :: user
        doubled = 2
    end function

    integer(c_int) function on_wall(t, x, values, user) bind(c)
        real(c_double), value :: t
        real(c_double), intent(in) :: x(0:2)
        real(c_double), intent(inout) :: values(0:3)
        type(c_ptr), value :: user
        values(0) = values(0)*x(0)*t
        on_wall = 0
    end function

    ! u_t = 2 u_xx + g, and the second field gathers u_x and y.
    recursive integer(c_int) function sources(block, user) bind(c)
        type(imex_box_block), intent(in) :: block
        type(c_ptr), value :: user
        real(c_double), pointer :: out(:)
        integer :: j

        out => imex_box_output(block, 0)
        out = imex_box_x(block, 0, 0)**2 - 4*block%t
        out => imex_box_output(block, 1)
        out = (imex_box_input(block, 0, [1, 0]) - imex_box_input(block, 0, [-1, 0]))/ &
              (imex_box_x(block, 0, 1) - imex_box_x(block, 0, -1))
        out => imex_box_output(block, 2)
        out = [(imex_box_x(block, 1, j), j=0, int(block%count) - 1)]
        sources = 0
    end function
end module

program box_test
    use callbacks
    use box_callbacks
    implicit none
    integer(c_int64_t), parameter :: nx = 7, ny = 5
    real(c_double), target :: u(3, ny, nx) = 0
    real(c_double) :: x, y
    type(c_ptr) :: rk
    integer(c_int64_t) :: i, j

    rk = imex_create()
    call check(imex_set_box(rk, 2, [imex_axis(nx, 0d0, 1d0), imex_axis(ny, 0d0, 2d0, IMEX_PERIODIC)], &
                            2, [IMEX_REAL_FIELD, IMEX_COMPLEX_FIELD]))
    call check(imex_add_box_term(rk, 0, IMEX_STIFF, &
                                 imex_box_term(1d0, order=[2, 0, 0], diffusivity=c_funloc(doubled))))
    call check(imex_set_box_wall(rk, 0, 0, IMEX_ALL, &
                                 imex_box_wall(IMEX_NEUMANN, 2d0, values=c_funloc(on_wall))))
    call check(imex_set_box_explicit(rk, 1, sources, c_null_ptr))
    call check(imex_set_step(rk, 0.1d0))
    do j = 1, ny
        u(1, j, :) = sin(imex_box_coordinate(rk, 1, j - 1))
    end do
    call check(imex_start(rk, 0d0, c_loc(u)))
    call check(imex_restore_wisdom(rk, imex_save_wisdom(rk)))
    call check(imex_advance(rk, 1d0))
    do i = 1, nx
        do j = 1, ny
            x = (i - 0.5d0)/nx
            y = 2d0*(j - 1)/ny
            call expect(all(abs(u(:, j, i) - [x**2 + sin(y), x, y]) < 1d-12), 'the fields')
        end do
    end do

    call check(imex_add_box_derivative(rk, 0, IMEX_INPUT, imex_box_term(1d0, laplacians=1)))
    call check(imex_set_box_spectral(rk, 1))
    call expect(imex_start(rk, 0d0, c_loc(u)) == IMEX_BAD_ARGUMENT, 'a refusal')
    call expect(index(imex_message(rk), 'axis 0 has walls') > 0, 'its message')
    call imex_destroy(rk)
end program
