! u' = -u, saved half way and restarted.
program restart
    use callbacks
    use imexrk_io
    implicit none
    real(c_double), target :: u(4), rates(4) = -1
    type(c_ptr) :: rk, files
    integer :: part

    do part = 1, 2
        u = 2 - part
        rk = imex_create()
        call check(imex_set_grid(rk, 4_c_int64_t, 1_c_int64_t, IMEX_WALLS))
        call check(imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, c_loc(rates)))
        call check(imex_set_step(rk, 1d-3))
        call check(imex_start(rk, 0d0, c_loc(u)))
        files = imex_files_create(rk)
        if (imex_files_add_axis(files, 'u', 4_c_int64_t, 0d0, 1d0) == IMEX_OK) error stop 'axis'
        if (index(imex_files_message(files), "the name is 'u'") == 0) error stop 'message'
        if (part == 1) then
            call check(imex_files_open(files, 'u.h5', 'u.csv', 'first', 'c.h5'))
        else
            call check(imex_files_open(files, 'u.h5', 'u.csv', 'first', restart='c.h5', u=u))
        end if
        call check(imex_advance(rk, 0.5d0*part))
        call check(imex_files_snapshot(files, u, 4_c_int64_t))
        call check(imex_files_log(files, u))
        if (part == 1) call check(imex_files_checkpoint(files, u))
        call check(imex_files_close(files, 1))
        call imex_files_destroy(files)
        call imex_destroy(rk)
    end do
    if (maxval(abs(u - exp(-1d0))) > 1d-9) error stop 'the restart is wrong'
end program
