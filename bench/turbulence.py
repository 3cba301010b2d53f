"""Turbulent channel flow at Re_tau = 180, against the figures of Moser, Kim and Mansour (1999).

It spins up on a coarse grid, refines, and averages. Run it again to go on from its checkpoints.
"""

from __future__ import annotations

import argparse
import subprocess
from pathlib import Path

import h5py
import numpy as np

# Their bulk velocity, 15.68 u_tau at Re_tau = 178.12, is 2/3 of the laminar centreline velocity.
FLOW = f"channel --re {1.5 * 15.68 * 178.12:.0f} --init turbulent --cfl 0.9"
COARSE = "--nx 48 --ny 64 --nz 64 --t-end 300"
FINE = "--refine --nx 96 --ny 128 --nz 128 --stats-from 400"
RECORDS = "--output fine.h5 --output-every 200 --log fine.csv --log-every 50"


def simulate(program: Path, folder: Path, threads: int, end: float) -> None:
    def run(arguments: str) -> None:
        words = [str(program), "run", *arguments.split(), f"--threads={threads}"]
        subprocess.run(words, cwd=folder, check=True)

    if (folder / "fine-checkpoint.h5").exists():
        run(f"--restart fine-checkpoint.h5 --t-end {end}")
        return
    run(f"{FLOW} {COARSE} --checkpoint coarse-checkpoint.h5")
    run(
        f"--restart coarse-checkpoint.h5 {FINE} {RECORDS} --t-end {end}"
        " --checkpoint fine-checkpoint.h5 --checkpoint-every 500"
    )


def report(series: Path) -> None:
    with h5py.File(series) as file:
        y, mean, uu, uv = (file[name][:] for name in ("y", "U", "uu", "uv"))
        nu = file.attrs["nu"]
        duration = file["averaged_to"][()] - file["averaged_from"][()]
    faces = [-1.0]
    for centre in y:
        faces.append(2 * centre - faces[-1])
    shear = nu * np.diff(np.r_[0, mean, 0]) / np.diff(np.r_[-1, y, 1])
    u_tau = np.sqrt((shear[0] - shear[-1]) / 2)
    total = ((shear[1:] + shear[:-1]) / 2 - uv) / u_tau**2
    print(f"Re_tau {u_tau / nu:.1f}, averaged over {duration * u_tau:.1f} h / u_tau")
    for name, found, published, allowed in (
        ("bulk velocity", mean @ np.diff(faces) / 2 / u_tau, 15.68, 2),
        ("peak u_rms", np.sqrt((uu + uu[::-1]).max() / 2) / u_tau, 2.658, 5),
        ("peak -uv", (uv[::-1] - uv).max() / 2 / u_tau**2, 0.723, 5),
    ):
        gap = 100 * (found / published - 1)
        print(f"{name:14} {found:6.3f}, {gap:+.1f}% from {published} (target: within {allowed}%)")
    print(f"total stress   within {np.abs(total + y).max():.3f} tau_wall of a straight line")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the run's files, about 250 MB")
    parser.add_argument("--build", type=Path, default=Path("build"), help="where imexrk is")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--t-end", type=float, default=900)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    simulate(options.build.resolve() / "imexrk", options.folder, options.threads, options.t_end)
    report(options.folder / "fine.h5")


if __name__ == "__main__":
    main()
