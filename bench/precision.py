"""Error against time for the low-storage schemes, and the time at each one's largest stable step.

Usage: precision.py PROGRAM FOLDER. Writes precision.csv and stability.csv there.
"""

from __future__ import annotations

import csv
import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SCHEMES = ("cnrkw3", "cb2", "cb3a", "cb3b", "cb3c", "cb3d", "cb3e", "cb3f", "cb4")
REPEATS = 3


@dataclass
class Case:
    options: str
    end: float  # of the runs for accuracy
    fewest_steps: int
    long_end: float  # of those for stability
    bound: float  # that a stable run stays within


CASES = {
    "ks": Case("ks --n 8192", 20, 100, 100, 10),
    "burgers": Case("burgers --n 8192 --length 8 --nu 0.002 --init random", 0.25, 256, 1, 1.1),
    "channel": Case("channel --nx 24 --ny 32 --nz 24 --init turbulent", 2, 25, 40, 1.5),
}


@dataclass
class Runner:
    program: str
    scratch: Path

    def run(
        self, case: Case, scheme: str, end: float, dt: float
    ) -> tuple[float, NDArray[np.float64]] | None:
        """The seconds taken and the final field, unless it blew up."""
        options = f"{case.options} --scheme {scheme} --t-end {end} --dt {dt} --threads 1"
        words = [self.program, "run", *options.split(), "--json", "--output", str(self.scratch)]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode not in (0, 1):
            sys.exit(done.stderr)
        field = np.load(self.scratch) if done.returncode == 0 else np.array([np.inf])
        if np.abs(field).max() > case.bound:
            return None
        return json.loads(done.stdout)["seconds"], field

    def timings(self, case: Case, scheme: str, end: float, dt: float) -> list[str]:
        runs = [self.run(case, scheme, end, dt) for _ in range(REPEATS)]
        times = [run[0] if run else np.nan for run in runs]
        return [f"{pick(times):.4g}" for pick in (statistics.median, min, max)]

    def largest_stable_step(self, case: Case, scheme: str) -> float:
        """To 4%."""
        stable, unstable = case.end / case.fewest_steps / 16, 32 * case.end / case.fewest_steps
        for _ in range(8):
            middle = float(np.sqrt(stable * unstable))
            if self.run(case, scheme, case.long_end, middle):
                stable = middle
            else:
                unstable = middle
        return stable


def write(path: Path, rows: list[list[str]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def main() -> None:
    folder = Path(sys.argv[2])
    runner = Runner(sys.argv[1], folder / "field.npy")
    timed = ["seconds", "seconds_least", "seconds_most"]
    precision = [["problem", "scheme", "dt", "error", *timed]]
    stability = [["problem", "scheme", "dt", *timed]]
    for name, case in CASES.items():
        exact = runner.run(case, "cb4", case.end, case.end / case.fewest_steps / 64)
        if not exact:
            sys.exit(f"the reference run of {name} failed")
        for scheme in SCHEMES:
            for halvings in range(4):
                dt = case.end / case.fewest_steps / 2**halvings
                if found := runner.run(case, scheme, case.end, dt):
                    error = f"{np.abs(found[1] - exact[1]).max():.3g}"
                    times = runner.timings(case, scheme, case.end, dt)
                    precision.append([name, scheme, f"{dt:.4g}", error, *times])
            dt = runner.largest_stable_step(case, scheme)
            times = runner.timings(case, scheme, case.long_end, dt)
            stability.append([name, scheme, f"{dt:.3g}", *times])
            print(*stability[-1], flush=True)
    runner.scratch.unlink()
    write(folder / "precision.csv", precision)
    write(folder / "stability.csv", stability)


if __name__ == "__main__":
    main()
