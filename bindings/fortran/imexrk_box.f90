! The interface of <imexrk/box.h>, which documents each name. Fields, components, axes, sides and
! indices count from 0, as in C. With three axes the state is u(components, n2, n1, n0), so the box's
! first axis is the array's last.
module imexrk_box
    use, intrinsic :: iso_c_binding
    use imexrk_c, only: IMEX_WALLS
    use imexrk_text
    implicit none
    private :: values_at, text_at, IMEX_WALLS

    integer(c_int), parameter :: IMEX_MAX_BOX_HALO = 8
    integer(c_int), parameter :: IMEX_MAX_BOX_TERMS = 64
    integer(c_int), parameter :: IMEX_MAX_BOX_DERIVATIVES = 64
    integer(c_int), parameter :: IMEX_WISDOM_ROOM = 8192

    enum, bind(c)
        enumerator :: IMEX_REAL_FIELD, IMEX_COMPLEX_FIELD
    end enum
    enum, bind(c)
        enumerator :: IMEX_DIRICHLET = 1, IMEX_NEUMANN, IMEX_ROBIN, IMEX_CLAMPED
    end enum
    enum, bind(c)
        enumerator :: IMEX_ALL = -1
    end enum
    enum, bind(c)
        enumerator :: IMEX_INPUT, IMEX_OUTPUT
    end enum

    type, bind(c) :: imex_axis
        integer(c_int64_t) :: points
        real(c_double) :: from, to
        integer(c_int) :: ends = IMEX_WALLS
        real(c_double) :: stretch = 0
        integer(c_int) :: at_nodes = 0
    end type

    ! The profiles are c_funloc of an imex_profile_fn.
    type, bind(c) :: imex_box_term
        real(c_double) :: coefficient
        integer(c_int) :: laplacians = 0, order(3) = 0
        real(c_double) :: imaginary = 0
        type(c_funptr) :: factor = c_null_funptr, diffusivity = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
    end type

    ! `values` is c_funloc of an imex_wall_values_fn.
    type, bind(c) :: imex_box_wall
        integer(c_int) :: kind
        real(c_double) :: value = 0, second = 0, robin = 0
        type(c_funptr) :: values = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
    end type

    ! Its arrays come from imex_box_input, imex_box_output and imex_box_x.
    type, bind(c) :: imex_box_block
        real(c_double) :: t
        integer(c_int64_t) :: count, index(0:2), stride(0:2)
        type(c_ptr) :: x(0:2), u, out
        integer(c_int) :: thread
    end type

    abstract interface
        real(c_double) function imex_profile_fn(x, user) bind(c)
            import
            real(c_double), value :: x
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_wall_values_fn(t, x, values, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: x(0:2)
            real(c_double), intent(inout) :: values(0:3)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_box_fn(block, user) bind(c)
            import
            type(imex_box_block), intent(in) :: block
            type(c_ptr), value :: user
        end function
    end interface

    interface
        integer(c_int) function imex_set_box(rk, axes, axis, fields, kinds) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: axes, fields
            type(imex_axis), intent(in) :: axis(*)
            integer(c_int), intent(in), optional :: kinds(*)
        end function

        real(c_double) function imex_box_coordinate(rk, axis, index) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: axis
            integer(c_int64_t), value :: index
        end function

        integer(c_int) function imex_add_box_term(rk, field, matrix, term) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: field, matrix
            type(imex_box_term), intent(in) :: term
        end function

        integer(c_int) function imex_set_box_wall(rk, field, axis, side, wall) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: field, axis, side
            type(imex_box_wall), intent(in) :: wall
        end function

        integer(c_int) function imex_set_box_explicit(rk, halo, g, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: halo
            procedure(imex_box_fn) :: g
        end function

        integer(c_int) function imex_set_box_spectral(rk, wanted) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: wanted
        end function

        integer(c_int) function imex_add_box_derivative(rk, field, use, term) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: field, use
            type(imex_box_term), intent(in) :: term
        end function

        type(c_ptr) function c_imex_save_wisdom(rk) bind(c, name='imex_save_wisdom')
            import
            type(c_ptr), value :: rk
        end function

        integer(c_int) function c_imex_restore_wisdom(rk, wisdom) &
            bind(c, name='imex_restore_wisdom')
            import
            type(c_ptr), value :: rk
            character(kind=c_char), intent(in) :: wisdom(*)
        end function
    end interface

contains

    recursive function values_at(start, skipped, count) result(values)
        type(c_ptr), intent(in) :: start
        integer(c_int64_t), intent(in) :: skipped, count
        real(c_double), pointer, contiguous :: values(:)
        integer(c_intptr_t) :: address

        address = transfer(start, address) + skipped*c_sizeof(0.0_c_double)
        call c_f_pointer(transfer(address, start), values, [count])
    end function

    ! A component at the block's points, or at those so far from them along each of the box's axes.
    recursive function imex_box_input(block, component, offsets) result(u)
        type(imex_box_block), intent(in) :: block
        integer, intent(in) :: component
        integer, intent(in), optional :: offsets(:)
        real(c_double), pointer, contiguous :: u(:)
        type(c_ptr), pointer :: components(:)
        integer(c_int64_t) :: skipped

        skipped = 0
        if (present(offsets)) skipped = sum(offsets*block%stride(0:size(offsets) - 1))
        call c_f_pointer(block%u, components, [component + 1])
        u => values_at(components(component + 1), skipped, block%count)
    end function

    recursive function imex_box_output(block, component) result(out)
        type(imex_box_block), intent(in) :: block
        integer, intent(in) :: component
        real(c_double), pointer, contiguous :: out(:)
        type(c_ptr), pointer :: components(:)

        call c_f_pointer(block%out, components, [component + 1])
        out => values_at(components(component + 1), 0_c_int64_t, block%count)
    end function

    ! The coordinate of the block's first point along an axis, or of the one so many further on.
    recursive real(c_double) function imex_box_x(block, axis, further)
        type(imex_box_block), intent(in) :: block
        integer, intent(in) :: axis, further
        real(c_double), pointer :: x(:)

        x => values_at(block%x(axis), int(further, c_int64_t), 1_c_int64_t)
        imex_box_x = x(1)
    end function

    function imex_save_wisdom(rk) result(text)
        type(c_ptr), intent(in) :: rk
        character(:), allocatable :: text
        text = text_at(c_imex_save_wisdom(rk))
    end function

    integer(c_int) function imex_restore_wisdom(rk, wisdom)
        type(c_ptr), intent(in) :: rk
        character(*), intent(in) :: wisdom
        imex_restore_wisdom = c_imex_restore_wisdom(rk, trim(wisdom)//c_null_char)
    end function
end module
