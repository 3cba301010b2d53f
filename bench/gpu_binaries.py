"""What ptxas and the SASS say of each kernel, compiled for an A100 (sm_80)."""

import math
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

BLOCK_WARPS = 8  # of every kernel here
MOST_WARPS, REGISTER_FILE, SHARED_BYTES, SHARED_RESERVE = 64, 65536, 164 << 10, 1 << 10


@dataclass
class Kernel:
    name: str
    registers: int
    spill_bytes: int
    loads_before_store: int


def occupancy(registers: int, shared_bytes: int) -> float:
    """A multiprocessor gives out registers by 8 a thread, and shared bytes by 128."""
    by_registers = REGISTER_FILE // (32 * BLOCK_WARPS * 8 * math.ceil(registers / 8))
    by_shared = SHARED_BYTES // (128 * math.ceil(shared_bytes / 128) + SHARED_RESERVE)
    return min(MOST_WARPS, BLOCK_WARPS * min(by_registers, by_shared)) / MOST_WARPS


def short_name(demangled: str) -> str:
    """Without namespaces, the result's type, or any parameters."""
    name = re.sub(
        r"\(anonymous namespace\)::|imex::detail::|gpu_channel::|_INTERNAL_\w+::|^void |&",
        "",
        demangled,
    )
    name = re.sub(r"\w+_task, |\(\w+\)(?=\d)", "", name)
    name = re.sub(r"(?<=[\w>])\([^()]*(\([^()]*\)[^()]*)*\)", "", name)
    return re.sub(r"[()]|void | (?=>)", "", name)


def loads_before_store(sass: str) -> int:
    """The most loads from global memory that come before a shared store, with no branch between."""
    runs = re.split(r"\bSTS\b", sass)[:-1]
    straight = (re.split(r"\b(?:BAR|BRA|STG?)\b", run)[-1] for run in runs)
    return max((len(re.findall(r"\bLDG?\.E", run)) for run in straight), default=0)


def kernels_of(source: Path, includes: list[str], cubin: Path) -> list[Kernel]:
    flags = ["-std=c++17", "-O3", "-arch=sm_80", "-cubin", "-Xptxas=-v", *includes]
    done = subprocess.run(["nvcc", *flags, "-o", cubin, source], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    listing = subprocess.check_output(["nvdisasm", "--print-code", cubin], text=True)
    pattern = r"entry function '(\w+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers"
    kernels = []
    for symbol, spills, registers in re.findall(pattern, done.stderr, re.S):
        sass = listing.split(f".text.{symbol}:")[1].split(".section")[0]
        name = short_name(subprocess.check_output(["c++filt", symbol], text=True).strip())
        kernels.append(Kernel(name, int(registers), int(spills), loads_before_store(sass)))
    return kernels


def compile_for_gpu(sources: list[Path], includes: list[str], folder: Path) -> list[Kernel]:
    cubins = [folder / f"{k}.cubin" for k in range(len(sources))]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = pool.map(kernels_of, sources, [includes] * len(sources), cubins)
        return sorted((kernel for own in found for kernel in own), key=lambda kernel: kernel.name)
