! The calls of <imexrk/io.h>, which documents them. Link with imexrk_io too. Where C takes NULL for a
! name or an array, leave it out.
module imexrk_io
    use, intrinsic :: iso_c_binding
    use imexrk_text
    implicit none
    private
    public :: imex_files_create, imex_files_destroy, imex_files_message, imex_files_notice, &
        imex_files_add_axis, imex_files_open, imex_files_snapshot, imex_files_log, &
        imex_files_checkpoint, imex_files_close

    interface
        type(c_ptr) function imex_files_create(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end function

        subroutine imex_files_destroy(files) bind(c)
            import
            type(c_ptr), value :: files
        end subroutine

        type(c_ptr) function c_message(files) bind(c, name='imex_files_message')
            import
            type(c_ptr), value :: files
        end function

        type(c_ptr) function c_notice(files, index) bind(c, name='imex_files_notice')
            import
            type(c_ptr), value :: files
            integer(c_int), value :: index
        end function

        integer(c_int) function c_add_axis(files, name, points, first, spacing) &
            bind(c, name='imex_files_add_axis')
            import
            type(c_ptr), value :: files
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int64_t), value :: points
            real(c_double), value :: first, spacing
        end function

        integer(c_int) function c_open(files, series, log, columns, checkpoint, restart, u) &
            bind(c, name='imex_files_open')
            import
            type(c_ptr), value :: files, series, log, columns, checkpoint, restart
            real(c_double), intent(inout), optional :: u(*)
        end function

        integer(c_int) function imex_files_snapshot(files, field, values) bind(c)
            import
            type(c_ptr), value :: files
            real(c_double), intent(in) :: field(*)
            integer(c_int64_t), value :: values
        end function

        integer(c_int) function imex_files_log(files, values) bind(c)
            import
            type(c_ptr), value :: files
            real(c_double), intent(in), optional :: values(*)
        end function

        integer(c_int) function imex_files_checkpoint(files, u) bind(c)
            import
            type(c_ptr), value :: files
            real(c_double), intent(in) :: u(*)
        end function

        integer(c_int) function imex_files_close(files, is_complete) bind(c)
            import
            type(c_ptr), value :: files
            integer(c_int), value :: is_complete
        end function
    end interface

contains

    function imex_files_message(files) result(text)
        type(c_ptr), intent(in) :: files
        character(:), allocatable :: text
        text = text_at(c_message(files))
    end function

    function imex_files_notice(files, index) result(text)
        type(c_ptr), intent(in) :: files
        integer(c_int), intent(in) :: index
        character(:), allocatable :: text
        text = text_at(c_notice(files, index))
    end function

    integer(c_int) function imex_files_add_axis(files, name, points, first, spacing)
        type(c_ptr), intent(in) :: files
        character(*), intent(in) :: name
        integer(c_int64_t), intent(in) :: points
        real(c_double), intent(in) :: first, spacing
        imex_files_add_axis = c_add_axis(files, trim(name)//c_null_char, points, first, spacing)
    end function

    ! The address of a terminated copy of the text, or NULL if there is no text.
    type(c_ptr) function address_of(text, copy)
        character(*), intent(in), optional :: text
        character(kind=c_char), allocatable, target, intent(out) :: copy(:)
        address_of = c_null_ptr
        if (.not. present(text)) return
        copy = transfer(trim(text)//c_null_char, c_null_char, len_trim(text) + 1)
        address_of = c_loc(copy)
    end function

    integer(c_int) function imex_files_open(files, series_path, log_path, columns, &
                                            checkpoint_path, restart, u)
        type(c_ptr), intent(in) :: files
        character(*), intent(in), optional :: series_path, log_path, columns, checkpoint_path, restart
        real(c_double), intent(inout), optional :: u(*)
        character(kind=c_char), allocatable, target :: a(:), b(:), c(:), d(:), e(:)
        imex_files_open = c_open(files, address_of(series_path, a), address_of(log_path, b), &
                                 address_of(columns, c), address_of(checkpoint_path, d), &
                                 address_of(restart, e), u)
    end function
end module
