/* The options, and their help. */
#include "cli/option_table.h"

#include <stdio.h>

#define AT(member) offsetof(options, member)
#define LINES "ks|burgers"
#define STIFF "reacting|kaps|vdp|pareschi-russo|prothero-robinson"
#define CHANNEL "channel"

enum { MOST_ALONG_AXIS = 1 << 16 };

const option option_table[] = {
    {.name = "Grid and equation"},
    {TEXT, "problem", AT(problem), "NAME", "the same as PROBLEM, for case files",
     .lasts = MUST_MATCH},
    {CHOICE, "space", AT(space), "fd|spectral", "differences between walls, or periodic [fd]",
     .lasts = MUST_MATCH, LINES},
    {INTEGER, "n", AT(n), "N", "grid points [the length of --init, else 1024]", 1,
     IMEX_MAX_VALUES - 2, MUST_MATCH, LINES "|reacting"},
    {POSITIVE, "length", AT(length), "L",
     "domain length [ks: dx = 0.25; burgers: max(1, N/1024); reacting: dx = 0.5]",
     .lasts = MUST_MATCH, LINES "|reacting"},
    {NON_NEGATIVE, "nu", AT(nu), "NU", "viscosity, for burgers [0.01]", .lasts = MUST_MATCH,
     "burgers"},
    {CHOICE, "advection", AT(advection), "central|weno5", "for burgers by differences [central]",
     .lasts = MUST_MATCH, "burgers"},
    {POSITIVE, "eps", AT(eps), "E", "time scale of a nonlinear stiff term [1e-6]",
     .lasts = MUST_MATCH, STIFF},
    {TEXT, "init", AT(init), "FIELD",
     "random, sine, or a .npy, HDF5 or text file [ks: random; burgers: sine]",
     .lasts = THIS_CALL_ONLY},
    {INTEGER, "seed", AT(seed), "S", "seed of the random field [1]", 0, INT64_MAX, THIS_CALL_ONLY},

    {.name = "Channel, whose --init is laminar (the default) or turbulent"},
    {POSITIVE, "re", AT(re), "RE", "on the laminar centreline velocity and half-height [4200]",
     .lasts = MUST_MATCH, CHANNEL},
    {POSITIVE, "re-tau", AT(re_tau), "RE", "instead, on the friction velocity, which is then 1",
     .lasts = MUST_MATCH, CHANNEL},
    {CHOICE, "drive", AT(drive), "flow-rate|pressure",
     "what is held fixed [flow-rate; with --re-tau, pressure]", .lasts = MUST_MATCH, CHANNEL},
    {INTEGER, "nx", AT(nx), "N", "points along the flow [32]", 1, MOST_ALONG_AXIS,
     MUST_MATCH_OR_REFINE, CHANNEL},
    {INTEGER, "ny", AT(ny), "N", "cells between the walls [64]", 1, MOST_ALONG_AXIS,
     MUST_MATCH_OR_REFINE, CHANNEL},
    {INTEGER, "nz", AT(nz), "N", "points across the span; 1 for a plane flow [32]", 1,
     MOST_ALONG_AXIS, MUST_MATCH_OR_REFINE, CHANNEL},
    {POSITIVE, "lx", AT(lx), "L", "length of the box [2 pi]", .lasts = MUST_MATCH, CHANNEL},
    {POSITIVE, "lz", AT(lz), "L", "its span [pi]", .lasts = MUST_MATCH, CHANNEL},
    {NON_NEGATIVE, "stretch", AT(stretch), "S", "of the cells, by tanh, from 0 (even) to 5 [1.8]",
     .lasts = MUST_MATCH_OR_REFINE, CHANNEL},
    {NON_NEGATIVE, "noise", AT(noise), "A",
     "r.m.s. speed of the disturbance [laminar: 0; turbulent: 2.5 u_tau]", .lasts = THIS_CALL_ONLY,
     CHANNEL},
    {NON_NEGATIVE, "stats-from", AT(stats_from), "T", "when the running statistics begin [0]",
     .only_for = CHANNEL},
    {INTEGER, "stats-every", AT(stats_every), "K", "steps between their samples [10]", 1, INT64_MAX,
     .only_for = CHANNEL},
    {FLAG, "refine", AT(refine), "", "with --restart, move to a finer --nx, --ny or --nz",
     .lasts = THIS_CALL_ONLY, CHANNEL},

    {.name = "Time"},
    {TEXT, "scheme", AT(scheme), "NAME", "see 'imexrk schemes' [cb3c]"},
    {FLAG, "implicit", AT(implicit), "", "run the scheme's implicit part alone, on every term"},
    {CHOICE, "jacobian", AT(jacobian), "exact|differences", "of a nonlinear stiff term [exact]",
     .only_for = STIFF},
    {CHOICE, "predictor", AT(predictor), "last|extrapolation",
     "where a Newton iteration starts [last]"},
    {INTEGER, "registers", AT(registers), "R",
     "grid-sized arrays [1 where it is faster, else the scheme's fewest]", 1, 99},
    {POSITIVE, "dt", AT(dt), "H", "step, or the first under a tolerance [the problem's own]"},
    {INTEGER, "steps", AT(steps), "K", "stop after K steps", 0, INT64_MAX},
    {NON_NEGATIVE, "t-end", AT(t_end), "T",
     "stop exactly at T [without --steps, the problem's own]"},

    {.name = "Adaptive steps"},
    {NON_NEGATIVE, "rtol", AT(rtol), "R", "relative tolerance; turns error control on [--atol]"},
    {NON_NEGATIVE, "atol", AT(atol), "A", "absolute tolerance; turns error control on [--rtol]"},
    {CHOICE, "norm", AT(norm), "rms|max", "of the error [rms]"},
    {TEXT, "controller", AT(controller), "NAME", "see 'imexrk schemes' [PID2001]"},
    {FLAG, "no-reject", AT(no_reject), "", "save a register: report a bad step, not repeat it"},
    {POSITIVE, "cfl", AT(cfl), "C", "keep dt at most C dx / max|u|, with any scheme"},
    {NON_NEGATIVE, "dt-min", AT(dt_min), "H", "fail rather than step shorter [0]"},
    {POSITIVE, "dt-max", AT(dt_max), "H", "longest step [with --cfl alone, 10 default steps]"},
    {INTEGER, "max-steps", AT(max_steps), "K", "fail after K attempted steps [no cap]", 1,
     INT64_MAX},

    {.name = "Where it runs"},
    {INTEGER, "threads", AT(threads), "K", "most threads [OMP_NUM_THREADS, else all]", 1,
     IMEX_MAX_THREADS},
    {TEXT, "isa", AT(isa), "NAME", "instruction set: avx512, avx2 or portable [the best]"},
    {CHOICE, "device", AT(device), "cpu|cuda", "the processor, or an NVIDIA GPU [cpu]"},
    {CHOICE, "solver", AT(solver), "auto|fused|cusparse", "banded solver on a GPU [auto]"},
    {FLAG, "no-fuse", AT(no_fuse), "", "on a GPU, make the updates apart, through cuBLAS"},

    {.name = "Results"},
    {TEXT, "output", AT(output), "FILE", ".npy or .csv: the final field; .h5: a time series"},
    {POSITIVE, "output-every", AT(output_every), "DT",
     "time between snapshots [only the first and last]"},
    {TEXT, "log", AT(log), "FILE", "diagnostics over time, as CSV"},
    {INTEGER, "log-every", AT(log_every), "K", "steps between its rows [1]", 1, INT64_MAX},
    {FLAG, "json", AT(json), "", "print the summary as one JSON object", .lasts = THIS_CALL_ONLY},
    {FLAG, "quiet", AT(quiet), "", "print no progress, and no summary but JSON",
     .lasts = THIS_CALL_ONLY},

    {.name = "Long runs"},
    {TEXT, "checkpoint", AT(checkpoint), "FILE",
     "save at the end, and on SIGINT, SIGTERM and SIGUSR1"},
    {INTEGER, "checkpoint-every", AT(checkpoint_every), "K", "and every K steps", 1, INT64_MAX},
    {TEXT, "restart", AT(restart), "FILE", "go on from a checkpoint, with its options",
     .lasts = THIS_CALL_ONLY},
    {TEXT, "config", AT(config), "FILE", "read 'name = value' lines; options given here win",
     .lasts = THIS_CALL_ONLY},
    {FLAG, "dry-run", AT(dry_run), "", "check the options, print the memory needed, and stop",
     .lasts = THIS_CALL_ONLY},

    {.name = NULL},
};
_Static_assert(sizeof option_table / sizeof *option_table < CHECKPOINT_OPTIONS,
               "a file can give them all");

static void print_option(const option *row) {
    enum { HELP_COLUMN = 25 };
    const int width = printf("  --%s %s", row->name, row->value);
    if (width >= HELP_COLUMN)
        putchar('\n');
    printf("%*s%s\n", width >= HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - width, "", row->help);
}

void print_options(void) {
    for (const option *row = option_table; row->name; row++)
        if (row->kind == HEADING)
            printf("\n%s:\n", row->name);
        else
            print_option(row);
}
