"""The program under mpirun: speed against threads, memory a rank, and messages a step."""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

TURNS = 7
CHANNEL = "channel --init turbulent --dt 0.001 --stats-every 1000"
TIMED = [
    ("ks --n 2^25 --registers 1 --steps 12", 0.9),
    ("ks --n 2^25 --registers 2 --steps 8", 0.9),
    (f"{CHANNEL} --nx 128 --ny 128 --nz 128 --steps 10", 0.8),
    (f"{CHANNEL} --nx 256 --ny 256 --nz 256 --steps 2", 0.8),
    ("ks --n 2^22 --space spectral --steps 3", None),
]
HELD = [
    "ks --n 2^26 --registers 2",
    "ks --n 2^24 --space spectral",
    f"{CHANNEL} --nx 256 --ny 512 --nz 256",
]
COUNTED = [
    "ks --n 2^20 --registers 1",
    "ks --n 2^20 --registers 2",
    "ks --n 2^20 --registers 2 --rtol 1e-4",
    "ks --n 4096 --length 4",
    "ks --n 2^20 --space spectral",
    f"{CHANNEL} --nx 128 --ny 128 --nz 128",
]


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks), *(["--oversubscribe"] if ranks > 2 else [])]


def nanoseconds(build: Path, prefix: list[str], arguments: str) -> float:
    words = [*prefix, str(build / "imexrk"), "run", *arguments.split(), "--json", "--quiet"]
    return float(json.loads(subprocess.check_output(words))["ns_per_point_step"])


def tally(build: Path, ranks: int, arguments: str) -> list[int]:
    """The most that any rank had of messages, bytes, collectives and resident bytes."""
    with tempfile.NamedTemporaryFile("r") as file:
        tap = [f"LD_PRELOAD={build}/bench/libbench_traffic.so", f"IMEXRK_TRAFFIC={file.name}"]
        nanoseconds(build, [*launcher(ranks), "env", *tap], f"{arguments} --threads 1")
        return [max(map(int, column)) for column in zip(*map(str.split, file))]


def compare_with_threads(build: Path) -> None:
    print("Speed of two ranks over that of two threads, turn by turn")
    for arguments, target in TIMED:
        ratios = [
            nanoseconds(build, [], f"{arguments} --threads 2")
            / nanoseconds(build, launcher(2), f"{arguments} --threads 1")
            for _ in range(TURNS)
        ]
        found = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"  {found}, target {target or '-'}: {arguments}", flush=True)


def measure_memory(build: Path) -> None:
    print("Peak MiB on a rank, for 1, 2, 4 and 8 ranks")
    for arguments in ["ks --n 64", *HELD]:
        peaks = (tally(build, ranks, f"{arguments} --steps 1")[3] for ranks in (1, 2, 4, 8))
        print(f"  {' '.join(f'{peak / 2**20:6.0f}' for peak in peaks)}: {arguments}", flush=True)


def count_traffic(build: Path) -> None:
    print("Messages, their bytes, and collectives a step, from the busiest of 4 ranks")
    for arguments in COUNTED:
        short, long = (tally(build, 4, f"{arguments} --steps {steps}") for steps in (2, 6))
        counts = " ".join(f"{(after - before) / 4:10.0f}" for before, after in zip(short[:3], long))
        print(f"  {counts}: {arguments}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="where imexrk is")
    build = parser.parse_args().build.resolve()
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    compare_with_threads(build)
    measure_memory(build)
    count_traffic(build)
    subprocess.run([*launcher(2), build / "bench/bench_transposes"], check=True)


if __name__ == "__main__":
    main()
