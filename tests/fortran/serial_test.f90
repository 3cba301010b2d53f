program serial_test
    use callbacks
    implicit none
    type(c_ptr) :: rk, fft
    real(c_double), target :: u(1) = 1, rate = 4
    real(c_double) :: record(IMEX_PROGRESS_ROOM)
    real(c_double), allocatable :: wave(:)
    character(12) :: padded = 'esdirk436'
    integer(c_int) :: length, i

    rk = imex_create()
    call march_ramp(rk, 0_c_int64_t, slices)
    call imex_destroy(rk)

    rk = imex_create()
    call expect(imex_set_scheme(rk, 'none') == IMEX_BAD_ARGUMENT, 'a refusal')
    call expect(index(imex_message(rk), "unknown scheme 'none'") == 1, 'its message')
    call expect(imex_scheme_name(0) == 'cnrkw3', 'the first name')
    call expect(len(imex_scheme_name(999)) == 0, 'no more names')
    call check(imex_set_scheme(rk, padded))
    call expect(nint(imex_scheme_property(rk, IMEX_ORDER)) == 4, 'the order')

    ! u = 1 / (1 + rate t)
    call check(imex_set_grid(rk, 1_c_int64_t, 1_c_int64_t, IMEX_WALLS))
    call check(imex_set_stiff_array(rk, decay, c_loc(rate)))
    call check(imex_set_jacobian(rk, 0_c_int64_t, 0_c_int64_t, user=c_null_ptr))
    call check(imex_set_events(rk, 1, half_gone, c_null_ptr))
    call check(imex_set_tolerances(rk, 1d-10, 1d-10))
    call check(imex_set_event_direction(rk, 0, IMEX_FALLING))
    call check(imex_set_components(rk, 1, 1_c_int64_t))
    call check(imex_set_component_atol(rk, 0, 1d-12))
    call check(imex_set_nonnegative(rk, 0, 1))
    call check(imex_start(rk, 0d0, c_loc(u)))
    call check(imex_check_callbacks(rk))
    call expect(imex_advance(rk, 1d0) == IMEX_EVENT, 'the event')
    call expect(abs(imex_time(rk) - 1/rate) < 1d-8, 'its time')
    call check(imex_save_progress(rk, record, length))
    call expect(length == 24 .and. abs(record(2) - 1/rate) < 1d-8, 'the record')
    call expect(len(imex_warning(rk, 0)) == 0, 'no warning')
    call check(imex_set_scheme(rk, 'cb3c'))
    call check(imex_start(rk, 0d0, c_loc(u)))
    call expect(index(imex_warning(rk, 0), 'cb3c has the Jacobian') == 1, 'a warning')
    call imex_destroy(rk)

    fft = imex_fft_create()
    allocate (wave, source=[(3*cos(2*acos(-1d0)*i/8), i=0, 9)])
    call check(imex_fft_plan(fft, 1, [8_c_int64_t], [1d0], 1))
    call check(imex_fft_forward(fft, wave))
    call expect(abs(wave(3) - 1.5d0) < 1d-14, 'the transform')
    call imex_fft_destroy(fft)
    deallocate (wave)
end program
