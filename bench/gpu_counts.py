"""Counts what the GPU's kernels cost, without a GPU. They are counts, not times.

Registers and spills come from ptxas, and the loads of a tile from the SASS. The rest is counted as
the program runs under the emulation, with kernels that add up their own operations on doubles.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from gpu_binaries import Kernel, compile_for_gpu, occupancy, short_name

SOURCE = Path(__file__).parents[1]
INCLUDES = [f"-I{SOURCE}", f"-I{SOURCE}/include"]
MODULES = {
    "imexrk_cuda": [*SOURCE.glob("*/cuda/*.cu"), SOURCE / "spectral/cuda.cu"],
    "imexrk_problems_cuda": [*SOURCE.glob("problems/**/*.cu")],
}

POINTS = 1 << 19
LINES = {
    "A pass a stage": f"ks --n {POINTS} --registers 2",
    "One register": f"ks --n {POINTS} --registers 1",
    "Long reach": f"ks --n {POINTS} --registers 2 --length {POINTS // 64}",
}
CHANNEL = "channel --nx 256 --ny 256 --nz 256 --stats-every 1000"
STEPS = {
    "KS on 2^16 points": "ks --n 2^16 --registers 2",
    "Spectral KS": "ks --n 2^16 --space spectral",
    "Channel at 256^3": f"{CHANNEL} --dt 0.001",
    "The same, --cfl": f"{CHANNEL} --cfl 0.5 --dt-max 0.001",
    "The same, --solver cusparse": f"{CHANNEL} --dt 0.001 --solver cusparse",
}

# x86's scalar arithmetic, comparisons and conversions on doubles. A fused multiply-add is one.
ON_DOUBLES = r"^\tv(add|sub|mul|div|sqrt|min|max|u?comi|cmp\w*|fn?m(add|sub)\d+|cvtsi2)sd"
ADD_ONE = (
    "\tpushfq\n\tpushq %rax\n\tmovq imex_emulated_fp64_operations@GOTPCREL(%rip), %rax\n"
    "\tincq (%rax)\n\tpopq %rax\n\tpopfq\n"
)


def compile_with_counter(source: Path, made: Path) -> Path:
    flags = "-std=c++20 -O2 -mfma -ffp-contract=fast -fno-tree-vectorize -mno-red-zone -fPIC -w"
    emulation = [f"-I{SOURCE}/tests/cuda/emulation", "-include", "cuda_runtime.h"]
    command = ["g++", *flags.split(), *emulation, *INCLUDES, "-DIMEX_MOST_BLOCKS=4096"]
    text = subprocess.check_output([*command, "-S", "-o-", "-xc++", source], text=True)
    made.write_text(re.sub(ON_DOUBLES, lambda found: ADD_ONE + found[0], text, flags=re.M))
    return made


def build_counting_modules(build: Path, folder: Path) -> None:
    version = subprocess.check_output([build / "imexrk", "--version"], text=True).split()[-1]
    libraries = [build / "tests/cuda/emulated/libcuda_emulation.so", build / "libimexrk.so"]
    factors = list(build.glob("CMakeFiles/imexrk_factors.dir/kernels/*.o"))
    for name, sources in MODULES.items():
        made = [folder / f"{name}{k}.s" for k in range(len(sources))]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            parts = list(pool.map(compile_with_counter, sources, made))
        module = folder / f"lib{name}.so.{version}"
        subprocess.run(["g++", "-shared", "-o", module, *parts, *factors, *libraries], check=True)


@dataclass
class Trace:
    """A run's events by kind, and the sums and launch sizes of each kernel."""

    events: Counter[str] = field(default_factory=Counter)
    sums: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    shared_bytes: dict[str, int] = field(default_factory=dict)
    device_bytes: float = 0


def run(build: Path, folder: Path, arguments: str, is_dry: bool) -> Trace:
    path = folder / "trace"
    modules = f"{folder}:{build}/tests/cuda/emulated"
    variables = {"LD_LIBRARY_PATH": modules, "IMEXRK_EMULATED_TRACE": str(path)}
    variables |= {"IMEXRK_EMULATED_DRY": "1"} if is_dry else {}
    words = [str(build / "imexrk"), "run", *arguments.split(), "--device", "cuda", "--json"]
    done = subprocess.run(words, env=os.environ | variables, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    summary = json.loads(done.stdout)
    trace = Trace(device_bytes=summary["device_bytes_per_point"])
    names = {str(module): symbols_of(module) for module in folder.glob("*.so.*")}
    for kind, *rest in (line.split(" ", 7) for line in path.read_text().splitlines()):
        trace.events[kind] += 1
        if kind == "kernel":
            offset, _, shared, barriers, tiles, fp64 = map(int, rest[:6])
            name = names[rest[6]][offset]
            trace.sums[name].update(launches=1, barriers=barriers, tiles=tiles, fp64=fp64)
            trace.shared_bytes[name] = shared
    return trace


def symbols_of(module: Path) -> dict[int, str]:
    listing = subprocess.check_output(["nm", "-C", "--defined-only", module], text=True)
    rows = (line.split(" ", 2) for line in listing.splitlines())
    return {int(address, 16): short_name(name) for address, _, name in rows}


def one_step(build: Path, folder: Path, arguments: str, is_dry: bool) -> Trace:
    """What a fourth step adds to three, by when any graph has been made."""
    before, after = (run(build, folder, f"{arguments} --steps {k}", is_dry) for k in (3, 4))
    after.events.subtract(before.events)
    after.sums = {name: own - before.sums[name] for name, own in after.sums.items()}
    return after


def print_lines(steps: dict[str, Trace]) -> None:
    print(f"\nA step of KS with cb3c on {POINTS} points. FP64 is for a point and launch.")
    print(f"{'':16}{'Kernel':44}{'Launches':>9}{'Barriers a tile':>17}{'FP64':>7}")
    for title, step in steps.items():
        for name, own in ((name, own) for name, own in step.sums.items() if own["launches"]):
            barriers = own["barriers"] / max(own["tiles"], 1)
            fp64 = own["fp64"] / own["launches"] / POINTS
            print(f"{title:16}{name:44}{own['launches']:9}{barriers:17.1f}{fp64:7.1f}")
        total = sum(own["fp64"] for own in step.sums.values()) / POINTS
        print(f"{title:16}{'all, for a point and stage':70}{total / 4:7.1f}")


def print_steps(steps: dict[str, Trace]) -> None:
    print("\nA step with cb3c. Work is kernels and library calls; the host queues a graph as one.")
    print(f"{'':30}{'Work':>7}{'Queued':>8}{'Waits':>7}{'Device bytes a point':>22}")
    for title, step in steps.items():
        events = step.events
        work = events["kernel"] + events["call"]
        print(f"{title:30}{work:7}{events['queued']:8}{events['wait']:7}{step.device_bytes:22.2f}")


def print_kernels(kernels: list[Kernel], shared_bytes: dict[str, int]) -> None:
    print("\nFor sm_80. Loads are the most that come together before a store to shared memory.")
    print(f"{'Kernel':56}{'Registers':>10}{'Spills':>7}{'Shared':>8}{'Occupancy':>10}{'Loads':>6}")
    for kernel in kernels:
        family = kernel.name.split("<")[0]  # whose members take the same shared memory
        sizes = (size for name, size in shared_bytes.items() if name.split("<")[0] == family)
        shared = max(sizes, default=0)
        print(
            f"{kernel.name:56}{kernel.registers:10}{kernel.spill_bytes:7}{shared:8}"
            f"{occupancy(kernel.registers, shared):10.1%}{kernel.loads_before_store:6}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build with the tests")
    build = parser.parse_args().build.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build_counting_modules(build, folder)
        lines = {title: one_step(build, folder, text, False) for title, text in LINES.items()}
        print_lines(lines)
        steps = {title: one_step(build, folder, text, True) for title, text in STEPS.items()}
        print_steps(steps)
        sources = [source for own in MODULES.values() for source in own]
        traces = [*lines.values(), *steps.values()]
        shared = {name: size for trace in traces for name, size in trace.shared_bytes.items()}
        print_kernels(compile_for_gpu(sources, INCLUDES, folder), shared)


if __name__ == "__main__":
    main()
