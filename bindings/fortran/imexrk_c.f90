! The interface of <imexrk/imexrk.h> and <imexrk/spectral.h>, which document each name. Handles are
! type(c_ptr), and slices and rows count from 0, as in C. An array that the library keeps is passed
! as c_loc of a target. Where C takes NULL for a callback, leave it out.
module imexrk_c
    use, intrinsic :: iso_c_binding
    implicit none

    integer(c_int64_t), parameter :: IMEX_MAX_VALUES = 2_c_int64_t**40
    integer(c_int), parameter :: IMEX_MAX_STAGES = 12
    integer(c_int), parameter :: IMEX_MAX_EVENTS = 16
    integer(c_int), parameter :: IMEX_MAX_THREADS = 1024
    integer(c_int), parameter :: IMEX_MAX_SPECIES = 256
    integer(c_int), parameter :: IMEX_BOUNDARY_ROWS = 4
    integer(c_int), parameter :: IMEX_PROGRESS_ROOM = 128

    enum, bind(c)
        enumerator :: IMEX_OK = 0, IMEX_BAD_ARGUMENT, IMEX_NO_MEMORY, IMEX_SINGULAR, &
            IMEX_CALLBACK_FAILED, IMEX_NOT_FINITE, IMEX_STOPPED, IMEX_DEVICE_FAILED, &
            IMEX_STEP_TOO_SMALL, IMEX_TOO_MANY_STEPS, IMEX_EVENT, IMEX_NO_CONVERGENCE, &
            IMEX_STEP_TOO_LONG, IMEX_FILE_FAILED, IMEX_RETRY = 1000
    end enum
    enum, bind(c)
        enumerator :: IMEX_WALLS, IMEX_PERIODIC
    end enum
    enum, bind(c)
        enumerator :: IMEX_STIFF, IMEX_MASS
    end enum
    enum, bind(c)
        enumerator :: IMEX_PER_SLICE, IMEX_PER_VALUE
    end enum
    enum, bind(c)
        enumerator :: IMEX_REAL, IMEX_REAL_ON_COMPLEX, IMEX_COMPLEX
    end enum
    enum, bind(c)
        enumerator :: IMEX_DENSE = -1
    end enum
    enum, bind(c)
        enumerator :: IMEX_LAST_STAGE, IMEX_EXTRAPOLATION
    end enum
    enum, bind(c)
        enumerator :: IMEX_STAGES, IMEX_ORDER, IMEX_FEWEST_REGISTERS, IMEX_EMBEDDED_ORDER, &
            IMEX_REAL_LIMIT, IMEX_IMAGINARY_LIMIT, IMEX_STIFF_DAMPING, IMEX_ERROR_NORM, &
            IMEX_STIFF_LIMIT, IMEX_A_STABLE
    end enum
    enum, bind(c)
        enumerator :: IMEX_SOLVER_AUTO, IMEX_SOLVER_FUSED, IMEX_SOLVER_CUSPARSE
    end enum
    enum, bind(c)
        enumerator :: IMEX_REPLAY_AUTO, IMEX_REPLAY_NEVER, IMEX_REPLAY_CALLBACKS
    end enum
    enum, bind(c)
        enumerator :: IMEX_RMS_NORM, IMEX_MAXIMUM_NORM
    end enum
    enum, bind(c)
        enumerator :: IMEX_FALLING = -1, IMEX_EITHER_WAY, IMEX_RISING
    end enum
    enum, bind(c)
        enumerator :: IMEX_LAST_STEP, IMEX_LAST_ERROR, IMEX_WORST_ERROR
    end enum
    enum, bind(c)
        enumerator :: IMEX_STEPS, IMEX_REJECTED, IMEX_OVERRUNS, IMEX_LAST_EVENT, &
            IMEX_EXPLICIT_EVALUATIONS, IMEX_SOLVES, IMEX_FACTORISATIONS, IMEX_REGISTERS, &
            IMEX_THREADS, IMEX_ITERATIONS, IMEX_JACOBIANS
    end enum

    type, bind(c) :: imex_block
        real(c_double) :: t
        integer(c_int64_t) :: first, count, width
        type(c_ptr) :: u, out
        integer(c_int) :: thread, follows
        type(c_ptr) :: stream
    end type

    type, bind(c) :: imex_fft_part
        integer(c_int64_t) :: first_point, points, first_mode, modes, values
    end type

    abstract interface
        integer(c_int) function imex_walls_fn(t, below, above, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(inout) :: below(*), above(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_block_fn(block, user) bind(c)
            import
            type(imex_block), intent(in) :: block
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_array_fn(t, u, out, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: out(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_add_fn(t, alpha, u, out, user) bind(c)
            import
            real(c_double), value :: t, alpha
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: out(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_solve_fn(t, gamma, u, user) bind(c)
            import
            real(c_double), value :: t, gamma
            real(c_double), intent(inout) :: u(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_jacobian_fn(t, u, entries, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: entries(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_event_fn(t, u, values, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: values(*)
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_stability_fn(t, u, scratch, dt, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: scratch(*), dt
            type(c_ptr), value :: user
        end function

        integer(c_int) function imex_hook_fn(t, u, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(inout) :: u(*)
            type(c_ptr), value :: user
        end function
    end interface

    interface
        type(c_ptr) function imex_create() bind(c)
            import
        end function

        subroutine imex_destroy(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end subroutine

        type(c_ptr) function imex_allocate(values) bind(c)
            import
            integer(c_int64_t), value :: values
        end function

        subroutine imex_free(array) bind(c)
            import
            type(c_ptr), value :: array
        end subroutine

        integer(c_int) function imex_set_grid(rk, slices, width, ends) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), value :: slices, width
            integer(c_int), value :: ends
        end function

        integer(c_int) function imex_set_walls(rk, depth, walls, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: depth
            procedure(imex_walls_fn), optional :: walls
        end function

        integer(c_int) function imex_set_block_slices(rk, slices) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), value :: slices
        end function

        integer(c_int) function imex_set_explicit_blocks(rk, halo, g, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: halo
            procedure(imex_block_fn) :: g
        end function

        integer(c_int) function imex_set_explicit_array(rk, g, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            procedure(imex_array_fn) :: g
        end function

        integer(c_int) function imex_set_band(rk, matrix, half_width, stencil) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: matrix, half_width
            real(c_double), intent(in) :: stencil(*)
        end function

        integer(c_int) function imex_set_band_row(rk, matrix, row, stencil) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: matrix
            integer(c_int64_t), value :: row
            real(c_double), intent(in) :: stencil(*)
        end function

        integer(c_int) function imex_set_variable_band(rk, matrix, half_width, diagonals, &
            layout) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: matrix, half_width, layout
            type(c_ptr), intent(in) :: diagonals(*)
        end function

        integer(c_int) function imex_set_diagonal(rk, matrix, kind, entries) bind(c)
            import
            type(c_ptr), value :: rk, entries
            integer(c_int), value :: matrix, kind
        end function

        integer(c_int) function imex_set_matrix_blocks(rk, matrix, halo, product, user) &
            bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: matrix, halo
            procedure(imex_block_fn) :: product
        end function

        integer(c_int) function imex_set_matrix_array(rk, matrix, add_product, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: matrix
            procedure(imex_add_fn) :: add_product
        end function

        integer(c_int) function imex_set_solver(rk, solve, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            procedure(imex_solve_fn) :: solve
        end function

        integer(c_int) function imex_set_stiff_cells(rk, species, f, jacobian, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: species
            procedure(imex_block_fn) :: f
            procedure(imex_block_fn), optional :: jacobian
        end function

        integer(c_int) function imex_set_stiff_array(rk, f, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            procedure(imex_array_fn) :: f
        end function

        integer(c_int) function imex_set_jacobian(rk, lower, upper, jacobian, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int64_t), value :: lower, upper
            procedure(imex_jacobian_fn), optional :: jacobian
        end function

        integer(c_int) function imex_set_predictor(rk, predictor) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: predictor
        end function

        integer(c_int) function imex_set_tableau(rk, stages, a_implicit, b_implicit, &
            a_explicit, b_explicit) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: stages
            real(c_double), intent(in) :: a_implicit(*), b_implicit(*), a_explicit(*), &
                b_explicit(*)
        end function

        integer(c_int) function imex_set_embedded(rk, b_implicit, b_explicit) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), intent(in) :: b_implicit(*), b_explicit(*)
        end function

        integer(c_int) function imex_set_all_implicit(rk, wanted) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: wanted
        end function

        real(c_double) function imex_scheme_property(rk, property) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: property
        end function

        integer(c_int) function imex_set_registers(rk, registers) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: registers
        end function

        integer(c_int) function imex_set_threads(rk, threads) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: threads
        end function

        integer(c_int) function imex_set_device_solver(rk, solver) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: solver
        end function

        integer(c_int) function imex_set_device_fusion(rk, fused) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: fused
        end function

        integer(c_int) function imex_set_device_replay(rk, replay) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: replay
        end function

        integer(c_int) function imex_set_device_slab(rk, values) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), value :: values
        end function

        integer(c_int) function imex_set_rejection(rk, rejects) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: rejects
        end function

        integer(c_int) function imex_set_dense_output(rk, wanted) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: wanted
        end function

        integer(c_int) function imex_set_events(rk, count, events, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            integer(c_int), value :: count
            procedure(imex_event_fn), optional :: events
        end function

        integer(c_int) function imex_set_event_direction(rk, event, direction) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: event, direction
        end function

        integer(c_int) function imex_set_components(rk, count, run) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: count
            integer(c_int64_t), value :: run
        end function

        integer(c_int) function imex_set_component_atol(rk, component, atol) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: component
            real(c_double), value :: atol
        end function

        integer(c_int) function imex_set_nonnegative(rk, component, wanted) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: component, wanted
        end function

        integer(c_int) function imex_set_step(rk, dt) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), value :: dt
        end function

        integer(c_int) function imex_set_tolerances(rk, rtol, atol) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), value :: rtol, atol
        end function

        integer(c_int) function imex_set_norm(rk, norm) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: norm
        end function

        integer(c_int) function imex_set_step_limits(rk, smallest, largest) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), value :: smallest, largest
        end function

        integer(c_int) function imex_set_step_cap(rk, attempts) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), value :: attempts
        end function

        integer(c_int) function imex_set_stability_hook(rk, limit, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            procedure(imex_stability_fn), optional :: limit
        end function

        integer(c_int) function imex_set_hook(rk, hook, user) bind(c)
            import
            type(c_ptr), value :: rk, user
            procedure(imex_hook_fn), optional :: hook
        end function

        integer(c_int) function imex_bytes(rk, bytes) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), intent(out) :: bytes
        end function

        integer(c_int) function imex_device_bytes(rk, bytes) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int64_t), intent(out) :: bytes
        end function

        integer(c_int) function imex_start(rk, t, u) bind(c)
            import
            type(c_ptr), value :: rk, u
            real(c_double), value :: t
        end function

        integer(c_int) function imex_check_callbacks(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end function

        integer(c_int) function imex_step(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end function

        integer(c_int) function imex_advance(rk, t_end) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), value :: t_end
        end function

        integer(c_int) function imex_interpolate(rk, t, out) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), value :: t
            real(c_double), intent(inout) :: out(*)
        end function

        type(c_ptr) function imex_idle_register(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end function

        integer(c_int) function imex_save_progress(rk, record, length) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), intent(inout) :: record(*)
            integer(c_int), intent(out) :: length
        end function

        integer(c_int) function imex_restore_progress(rk, record, length) bind(c)
            import
            type(c_ptr), value :: rk
            real(c_double), intent(in) :: record(*)
            integer(c_int), value :: length
        end function

        real(c_double) function imex_time(rk) bind(c)
            import
            type(c_ptr), value :: rk
        end function

        real(c_double) function imex_read(rk, reading) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: reading
        end function

        integer(c_int64_t) function imex_count(rk, counter) bind(c)
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: counter
        end function

        type(c_ptr) function imex_fft_create() bind(c)
            import
        end function

        subroutine imex_fft_destroy(fft) bind(c)
            import
            type(c_ptr), value :: fft
        end subroutine

        integer(c_int) function imex_fft_plan(fft, axes, points, lengths, threads) bind(c)
            import
            type(c_ptr), value :: fft
            integer(c_int), value :: axes, threads
            integer(c_int64_t), intent(in) :: points(*)
            real(c_double), intent(in) :: lengths(*)
        end function

        integer(c_int64_t) function imex_fft_values(fft) bind(c)
            import
            type(c_ptr), value :: fft
        end function

        integer(c_int64_t) function imex_fft_bytes(fft) bind(c)
            import
            type(c_ptr), value :: fft
        end function

        integer(c_int) function imex_fft_forward(fft, u) bind(c)
            import
            type(c_ptr), value :: fft
            real(c_double), intent(inout) :: u(*)
        end function

        integer(c_int) function imex_fft_backward(fft, u) bind(c)
            import
            type(c_ptr), value :: fft
            real(c_double), intent(inout) :: u(*)
        end function

        real(c_double) function imex_fft_wavenumber(fft, axis, index) bind(c)
            import
            type(c_ptr), value :: fft
            integer(c_int), value :: axis
            integer(c_int64_t), value :: index
        end function

        integer(c_int) function imex_fft_dealias(fft, u, out) bind(c)
            import
            type(c_ptr), value :: fft
            real(c_double), intent(in) :: u(*)
            real(c_double), intent(inout) :: out(*)
        end function

        integer(c_int) function imex_fft_differentiate(fft, axis, order, scale, u) bind(c)
            import
            type(c_ptr), value :: fft
            integer(c_int), value :: axis, order
            real(c_double), value :: scale
            real(c_double), intent(inout) :: u(*)
        end function

        integer(c_int) function imex_fft_plan_planes(fft, count, rows, columns) bind(c)
            import
            type(c_ptr), value :: fft
            integer(c_int64_t), value :: count, rows, columns
        end function

        integer(c_int) function imex_fft_to_values(fft, modes, values) bind(c)
            import
            type(c_ptr), value :: fft
            real(c_double), intent(in) :: modes(*)
            real(c_double), intent(inout) :: values(*)
        end function

        integer(c_int) function imex_fft_to_modes(fft, values, modes) bind(c)
            import
            type(c_ptr), value :: fft
            real(c_double), intent(inout) :: values(*), modes(*)
        end function
    end interface

    ! Module imexrk wraps these, for Fortran's strings.
    interface
        type(c_ptr) function c_imex_version() bind(c, name='imex_version')
            import
        end function

        type(c_ptr) function c_imex_message(rk) bind(c, name='imex_message')
            import
            type(c_ptr), value :: rk
        end function

        type(c_ptr) function c_imex_scheme_name(index) bind(c, name='imex_scheme_name')
            import
            integer(c_int), value :: index
        end function

        type(c_ptr) function c_imex_scheme_title(index) bind(c, name='imex_scheme_title')
            import
            integer(c_int), value :: index
        end function

        integer(c_int) function c_imex_set_scheme(rk, name) bind(c, name='imex_set_scheme')
            import
            type(c_ptr), value :: rk
            character(kind=c_char), intent(in) :: name(*)
        end function

        integer(c_int) function c_imex_set_instruction_set(rk, name) &
            bind(c, name='imex_set_instruction_set')
            import
            type(c_ptr), value :: rk
            character(kind=c_char), intent(in) :: name(*)
        end function

        type(c_ptr) function c_imex_instruction_set(rk) bind(c, name='imex_instruction_set')
            import
            type(c_ptr), value :: rk
        end function

        integer(c_int) function c_imex_set_device(rk, name, stream) &
            bind(c, name='imex_set_device')
            import
            type(c_ptr), value :: rk, stream
            character(kind=c_char), intent(in) :: name(*)
        end function

        type(c_ptr) function c_imex_warning(rk, index) bind(c, name='imex_warning')
            import
            type(c_ptr), value :: rk
            integer(c_int), value :: index
        end function

        type(c_ptr) function c_imex_controller_name(index) &
            bind(c, name='imex_controller_name')
            import
            integer(c_int), value :: index
        end function

        integer(c_int) function c_imex_set_controller(rk, name) &
            bind(c, name='imex_set_controller')
            import
            type(c_ptr), value :: rk
            character(kind=c_char), intent(in) :: name(*)
        end function

        type(c_ptr) function c_imex_fft_message(fft) bind(c, name='imex_fft_message')
            import
            type(c_ptr), value :: fft
        end function

        integer(c_int) function c_imex_fft_set_device(fft, name, stream) &
            bind(c, name='imex_fft_set_device')
            import
            type(c_ptr), value :: fft, stream
            character(kind=c_char), intent(in) :: name(*)
        end function
    end interface
end module
