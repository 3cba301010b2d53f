! C's strings, for the other modules.
module imexrk_text
    use, intrinsic :: iso_c_binding
    implicit none

contains

    ! Empty for NULL.
    function text_at(address) result(text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        integer :: length

        text = ''
        if (.not. c_associated(address)) return
        call c_f_pointer(address, letters, [huge(length)])
        length = 0
        do while (letters(length + 1) /= c_null_char)
            length = length + 1
        end do
        text = transfer(letters(:length), repeat(' ', length))
    end function
end module
