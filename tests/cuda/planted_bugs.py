"""Plants small bugs in a copy of the CUDA code, one at a time, and says whether the tests see each.

Usage: planted_bugs.py [words of a bug's name]
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).parents[2]
JOBS = str(os.cpu_count())
TARGETS = ["emulated_backend", "emulated_problems"]
CUDA, CHANNEL = "kernels/cuda/", "problems/channel/"

# A name, a file, its text and the text that replaces it, and the tests to try before all the rest.
BUGS = [
    (
        "cuFFT on the null stream",
        "spectral/cuda.cu",
        "cufftSetStream(handle, static_cast<cudaStream_t>(plan->stream))",
        "cufftSetStream(handle, nullptr)",
        "EveryProblem",
    ),
    (
        "the channel's cuFFT on the null stream",
        CHANNEL + "device_advection.cu",
        "own.plans[plan], problem_stream)",
        "own.plans[plan], nullptr)",
        "TheChannel",
    ),
    (
        "waiting on the wrong stream",
        CUDA + "upload.cu",
        "cudaStreamSynchronize(gpu.stream)",
        "cudaStreamSynchronize(nullptr)",
        "AdaptiveSteps",
    ),
    (
        "a host buffer reused at once",
        CUDA + "upload.cu",
        "from = std::memcpy(",
        "std::memcpy(",
        "EveryProblem",
    ),
    (
        "the staging buffer reused without a wait",
        CUDA + "upload.cu",
        "IMEX_TRY(wait_for_stream(gpu, doing));",
        "gpu.staging.used = 0;",
        "HostBuffers",
    ),
    (
        "the calling thread's GPU",
        CUDA + "runtime.cu",
        "*previous == gpu ?",
        "*previous >= 0 ?",
        "Devices",
    ),
    (
        "a plain store for atomicMax",
        "problems/launch.cuh",
        "atomicMax(largest, static_cast<unsigned long long>(__double_as_longlong(own)));",
        "if (own > __longlong_as_double(*largest)) *largest = __double_as_longlong(own);",
        "AdaptiveSteps|TheChannel",
    ),
    (
        "a shuffle that some lanes skip",
        "problems/launch.cuh",
        "own = across_warp(own, larger);",
        "if (first_index() < count) own = across_warp(own, larger);",
        "AdaptiveSteps|TheChannel",
    ),
    (
        "a grid-stride loop run once",
        CUDA + "pointwise.cu",
        "k += unit * index_stride()",
        "k = points.count",
        "MatchesReference.*/fused",
    ),
    (
        "a loop over tiles run once",
        CUDA + "long_reach.cu",
        "tile += gridDim.x",
        "tile = tiles",
        "LaunchShapes",
    ),
    (
        "a count of tiles rounded down",
        CUDA + "long_reach.cu",
        "each = (tiles + threads - 1) / threads",
        "each = tiles < threads ? 1 : tiles / threads",
        "LaunchShapes",
    ),
    (
        "a count of unsettled tiles rounded down",
        CUDA + "long_reach.cu",
        "imex_divide_up(line.settled, window_size)",
        "line.settled / window_size",
        "LaunchShapes",
    ),
    (
        "a scan one level short",
        CUDA + "line_factors.cu",
        "? level : along.levels",
        "? level - 1 : along.levels",
        "LaunchShapes",
    ),
    (
        "a batch's unused planes left as they were",
        CHANNEL + "device_advection.cu",
        "p < task->planes; p++",
        "p < task->used; p++",
        "TheChannel",
    ),
    (
        "a barrier left out of the channel",
        CHANNEL + "device_solve.cu",
        "__syncthreads();",
        "",
        "TheChannel",
    ),
    (
        "a graph that keeps its first times",
        CUDA + "tiles.cu",
        "= pass.replayed_t;",
        "= nullptr;",
        "Replay",
    ),
]


def build(folder, targets):
    command = ["cmake", "--build", folder, "-j", JOBS, "--target", *targets]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def failing_test(folder, pattern):
    command = ["ctest", "--test-dir", folder, "-j", JOBS, "--stop-on-failure", "--timeout", "120"]
    report = subprocess.run([*command, "-R", rf"^emulated\..*({pattern})"], capture_output=True)
    failed = re.search(r"\d+ - (\S+)", report.stdout.decode().partition("tests FAILED")[2])
    return failed and failed[1]


def is_caught(copy, folder, name, path, old, new, likely):
    text = (copy / path).read_text()
    planted, places = re.subn(r"\s+".join(map(re.escape, old.split())), lambda _: new, text)
    if places != 1:
        raise SystemExit(f"{path} has {places} places for the bug '{name}'")
    (copy / path).write_text(planted)
    build(folder, TARGETS)
    test = failing_test(folder, likely) or failing_test(folder, ".")
    (copy / path).write_text(text)
    print(f"{name}: {f'caught by {test}' if test else 'MISSED'}", flush=True)
    return bool(test)


def main():
    with tempfile.TemporaryDirectory() as name:
        copy, folder = Path(name, "source"), Path(name, "build")
        shutil.copytree(SOURCE, copy, ignore=shutil.ignore_patterns("build*", ".git"))
        options = [f"-DIMEXRK_{part}=OFF" for part in ("CUDA", "MPI", "FORTRAN")]
        configure = ["cmake", "-S", copy, "-B", folder, "-DIMEXRK_TESTS=ON", *options]
        subprocess.run(configure, check=True, stdout=subprocess.DEVNULL)
        build(folder, ["emulated_tests"])
        if test := failing_test(folder, "."):
            raise SystemExit(f"{test} fails with no bug planted")
        chosen = [bug for bug in BUGS if " ".join(sys.argv[1:]) in bug[0]]
        caught = [is_caught(copy, folder, *bug) for bug in chosen]
    print(f"{sum(caught)} of {len(caught)} bugs were caught")
    return not all(caught)


if __name__ == "__main__":
    sys.exit(main())
