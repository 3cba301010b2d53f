"""Draws what imexrk wrote: a series, a field, or a log."""

from __future__ import annotations

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from channel_plots import draw_channel
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from reference import read_reference

MOST_PIXELS = 2000  # along an axis; a larger series is sampled, not loaded whole


class InputError(Exception):
    """A file that cannot be drawn, and why."""


def text_attribute(file: h5py.File, name: str) -> str:
    value = file.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def refuse_references(references: Sequence[Path]) -> None:
    if references:
        raise InputError("--reference is for the series of a channel")


def draw_diagram(
    file: h5py.File, figure: Figure, axes: Axes, name: str, pick: tuple[int, ...]
) -> None:
    rows, columns = (slice(0, size, math.ceil(size / MOST_PIXELS)) for size in file["u"].shape[:2])
    u = file["u"][(rows, columns, *pick)]
    limit = float(np.abs(u).max()) or 1.0
    changes_sign = u.min() < 0 < u.max()
    colours, least, most = ("RdBu_r", -limit, limit) if changes_sign else ("viridis", None, None)
    t, x = file["t"][rows], file["x"][columns]
    mesh = axes.pcolormesh(
        t, x, u.T, shading="nearest", cmap=colours, vmin=least, vmax=most, rasterized=True
    )
    figure.colorbar(mesh, ax=axes, label=name, pad=0.02)
    axes.set(xlabel="t", ylabel="x")


def draw_series(path: Path, figure: Figure, last_only: bool, references: Sequence[Path]) -> None:
    with h5py.File(path, "r") as file:
        if text_attribute(file, "format") == "imexrk checkpoint":
            raise InputError("it is a checkpoint, and not a series")
        if text_attribute(file, "format") != "imexrk series":
            raise InputError("it is not a series from 'imexrk run --output'")
        if text_attribute(file, "problem") == "channel":
            draw_channel(file, figure, last_only, [read_reference(table) for table in references])
            return
        refuse_references(references)
        names = (text_attribute(file, "components") or "u").split(",")
        facts = (text_attribute(file, name) for name in ("equation", "space", "scheme"))
        title = ", ".join(filter(None, facts))
        panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
        figure.set_figheight(max(figure.get_figheight(), 2 * len(names)))
        for component, (axes, name) in enumerate(zip(panels, names)):
            pick = (component,) if "component" in file else ()
            if "x" not in file:
                axes.plot(file["t"][:], file["u"][:, component], linewidth=1)
                axes.set(xlabel="t", ylabel=name)
            elif last_only or len(file["t"]) == 1:
                axes.plot(file["x"][:], file["u"][(-1, slice(None), *pick)], linewidth=1)
                axes.set(xlabel=f"x, at t = {file['t'][-1]:g}", ylabel=name)
            else:
                draw_diagram(file, figure, axes, name, pick)
        panels[0].set_title(title.replace("$", r"\$"))


def draw_npy(path: Path, figure: Figure) -> None:
    u = np.squeeze(np.load(path, mmap_mode="r"))
    if u.ndim > 1 or u.dtype.kind not in "fiu":
        raise InputError(f"it holds {u.dtype} of shape {u.shape}, not one row of real numbers")
    axes = figure.subplots()
    axes.plot(u, linewidth=1)
    axes.set(xlabel="grid point", ylabel="u")


def draw_csv(path: Path, figure: Figure) -> None:
    with path.open(encoding="utf-8-sig") as lines:
        names = lines.readline().strip().split(",")
        rows = [line for line in lines if line.endswith("\n")]  # a live log may end mid-row
    if names[0] not in ("t", "x") or len(names) < 2 or "z" in names or not rows:
        raise InputError("it is not a log or a field on a line from imexrk, or has no rows yet")
    table = np.loadtxt(rows, delimiter=",", ndmin=2, usecols=range(len(names)))
    shown = [k for k, name in enumerate(names) if k > 0 and name != "step"]
    figure.set_figheight(max(figure.get_figheight(), 1.4 * len(shown)))
    panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, column in zip(panels, shown):
        first = 1 if names[column] == "dt" and table[0, column] == 0 else 0  # no step made row 0
        axes.plot(table[first:, 0], table[first:, column], linewidth=1)
        axes.set_ylabel(names[column].replace("$", r"\$"))
    panels[-1].set_xlabel(names[0])


def draw_pipe(path: Path, last_only: bool, references: Sequence[Path]) -> Figure:
    with path.open("rb") as pipe, tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        return draw(Path(copy.name), last_only, references)


def draw(path: Path, last_only: bool = False, references: Sequence[Path] = ()) -> Figure:
    if path.is_fifo():
        return draw_pipe(path, last_only, references)
    if not path.is_file():
        raise InputError("there is no such file")
    figure = Figure(figsize=(9, 4), dpi=110, layout="constrained")
    if h5py.is_hdf5(path):
        draw_series(path, figure, last_only, references)
        return figure
    refuse_references(references)
    with path.open("rb") as file:
        is_npy = file.read(6) == b"\x93NUMPY" or path.suffix.lower() == ".npy"
    if is_npy:
        draw_npy(path, figure)
    else:
        draw_csv(path, figure)
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="imexrk-plot", description=__doc__)
    parser.add_argument("file", type=Path, help="a .h5 series, a .npy or .csv field, or a .csv log")
    parser.add_argument("-o", "--output", type=Path, help="a .png, .pdf or .svg [FILE as .png]")
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--last", action="store_true", help="of a series, only the final field")
    shown.add_argument(
        "--reference",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="TABLE",
        help="profiles in wall units, to draw under a channel's",
    )
    options = parser.parse_args()
    if options.file.is_fifo() and not options.output:
        parser.error("a pipe gives the picture no name; add -o PICTURE")
    try:
        figure = draw(options.file, options.last, options.reference)
    except (InputError, OSError, ValueError, KeyError, EOFError) as error:
        print(f"imexrk-plot: cannot draw '{options.file}': {error}", file=sys.stderr)
        return 2
    output = options.output or options.file.with_suffix(".png")
    try:
        figure.savefig(output)
    except (OSError, ValueError) as error:
        print(f"imexrk-plot: cannot write '{output}': {error}", file=sys.stderr)
        return 1
    print(output)
    return 0
