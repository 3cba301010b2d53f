! What a Fortran program uses: all of imexrk_c, with Fortran's strings, and a block's arrays.
module imexrk
    use, intrinsic :: iso_c_binding
    use imexrk_c
    use imexrk_text
    implicit none
    private :: c_imex_version, c_imex_message, c_imex_scheme_name, c_imex_set_scheme, &
        c_imex_set_instruction_set, c_imex_instruction_set, c_imex_set_device, &
        c_imex_controller_name, c_imex_set_controller, c_imex_fft_message, c_imex_fft_set_device
    private :: c_imex_warning, c_imex_scheme_title, text_at

    interface
        ! As in <imexrk/mpi.h>, and in libimexrk_mpi. With mpi_f08, pass comm%MPI_VAL.
        integer(c_int) function imex_mpi_distribute(rk, comm, first, count) &
            bind(c, name='imex_mpi_distribute_fortran')
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: comm
            integer(c_int64_t), value :: first, count
        end function

        integer(c_int) function imex_mpi_fft_distribute(fft, comm, axes, points, part) &
            bind(c, name='imex_mpi_fft_distribute_fortran')
            import
            type(c_ptr), value :: fft
            integer(c_int), value :: comm, axes
            integer(c_int64_t), intent(in) :: points(*)
            type(imex_fft_part), intent(out) :: part
        end function
    end interface

contains

    ! Points u(k, i) and out(k, i) at value k of slice i. Here both count from 1, so the grid's first
    ! slice is 1, and u has `halo` more slices each way. The output must be as wide as the input.
    recursive subroutine imex_block_arrays(block, halo, u, out)
        type(imex_block), intent(in) :: block
        integer, intent(in) :: halo
        real(c_double), pointer, intent(out) :: u(:, :), out(:, :)
        real(c_double), pointer :: values(:)
        integer(c_intptr_t) :: address
        integer(c_int64_t) :: first, last

        first = block%first + 1
        last = block%first + block%count
        address = transfer(block%u, address) - halo*block%width*c_sizeof(block%t)
        call c_f_pointer(transfer(address, block%u), values, [(block%count + 2*halo)*block%width])
        u(1:block%width, first - halo:last + halo) => values
        call c_f_pointer(block%out, values, [block%count*block%width])
        out(1:block%width, first:last) => values
    end subroutine

    function imex_version() result(text)
        character(:), allocatable :: text
        text = text_at(c_imex_version())
    end function

    function imex_message(rk) result(text)
        type(c_ptr), intent(in) :: rk
        character(:), allocatable :: text
        text = text_at(c_imex_message(rk))
    end function

    function imex_warning(rk, index) result(text)
        type(c_ptr), intent(in) :: rk
        integer(c_int), intent(in) :: index
        character(:), allocatable :: text
        text = text_at(c_imex_warning(rk, index))
    end function

    function imex_fft_message(fft) result(text)
        type(c_ptr), intent(in) :: fft
        character(:), allocatable :: text
        text = text_at(c_imex_fft_message(fft))
    end function

    function imex_instruction_set(rk) result(text)
        type(c_ptr), intent(in) :: rk
        character(:), allocatable :: text
        text = text_at(c_imex_instruction_set(rk))
    end function

    function imex_scheme_name(index) result(text)
        integer(c_int), intent(in) :: index
        character(:), allocatable :: text
        text = text_at(c_imex_scheme_name(index))
    end function

    function imex_scheme_title(index) result(text)
        integer(c_int), intent(in) :: index
        character(:), allocatable :: text
        text = text_at(c_imex_scheme_title(index))
    end function

    function imex_controller_name(index) result(text)
        integer(c_int), intent(in) :: index
        character(:), allocatable :: text
        text = text_at(c_imex_controller_name(index))
    end function

    integer(c_int) function imex_set_scheme(rk, name)
        type(c_ptr), intent(in) :: rk
        character(*), intent(in) :: name
        imex_set_scheme = c_imex_set_scheme(rk, trim(name)//c_null_char)
    end function

    integer(c_int) function imex_set_controller(rk, name)
        type(c_ptr), intent(in) :: rk
        character(*), intent(in) :: name
        imex_set_controller = c_imex_set_controller(rk, trim(name)//c_null_char)
    end function

    integer(c_int) function imex_set_instruction_set(rk, name)
        type(c_ptr), intent(in) :: rk
        character(*), intent(in) :: name
        imex_set_instruction_set = c_imex_set_instruction_set(rk, trim(name)//c_null_char)
    end function

    integer(c_int) function imex_set_device(rk, name, stream)
        type(c_ptr), intent(in) :: rk, stream
        character(*), intent(in) :: name
        imex_set_device = c_imex_set_device(rk, trim(name)//c_null_char, stream)
    end function

    integer(c_int) function imex_fft_set_device(fft, name, stream)
        type(c_ptr), intent(in) :: fft, stream
        character(*), intent(in) :: name
        imex_fft_set_device = c_imex_fft_set_device(fft, trim(name)//c_null_char, stream)
    end function
end module
