"""Slices of a channel's last snapshot, and its statistics in wall units."""

from __future__ import annotations

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from reference import Profile

STREAK_HEIGHT = 15  # in wall units


def friction_velocity(file: h5py.File) -> float:
    y, mean = file["y"][:], file["U"][:]
    shear = (mean[0] / (1 + y[0]) + mean[-1] / (1 - y[-1])) / 2
    return float(np.sqrt(file.attrs["nu"] * abs(shear)))


def wall_profiles(file: h5py.File) -> dict[str, Profile]:
    """The two halves of the channel, averaged."""
    u_tau, half = friction_velocity(file), (len(file["y"]) + 1) // 2
    profiles = {"y+": (1 + file["y"][:half]) * u_tau / file.attrs["nu"]}
    for name in ("U", "uu", "vv", "ww", "uv"):
        values = file[name][:] / u_tau ** len(name)
        profiles[name] = (values + (-1 if name == "uv" else 1) * values[::-1])[:half] / 2
    return profiles


def draw_slices(file: h5py.File, figure: Figure, side: Axes, top: Axes) -> None:
    x, y, z = (file[name][:] for name in "xyz")
    height = (1 + y) * friction_velocity(file) / file.attrs["nu"]
    near_wall = int(np.abs(height[: len(y) // 2] - STREAK_HEIGHT).argmin())
    for axes, across, name, u, place in (
        (side, y, "y", file["u"][-1, 0, :, :, 0], "z = 0"),
        (top, z, "z", file["u"][-1, :, near_wall, :, 0], f"y+ = {height[near_wall]:.3g}"),
    ):
        if len(across) == 1:
            across, u = np.array([0, file.attrs["lz"]]), np.repeat(u, 2, axis=0)
        mesh = axes.pcolormesh(x, across, u, shading="gouraud", cmap="magma", rasterized=True)
        figure.colorbar(mesh, ax=axes, label="u", pad=0.02)
        axes.set(xlabel="x", ylabel=name, title=f"{place}, t = {file['t'][-1]:.4g}")


def draw_curves(profiles: dict[str, Profile], panels: list[Axes], is_reference: bool) -> None:
    mean, normal, shear = panels
    for name, axes, label, colour in (
        ("U", mean, "U+", "C0"),
        ("uu", normal, "u", "C0"),
        ("vv", normal, "v", "C1"),
        ("ww", normal, "w", "C2"),
        ("uv", shear, "-uv", "C0"),
    ):
        if name not in profiles:
            continue
        inside = profiles["y+"] > 0
        values = profiles[name][inside]
        values = np.sqrt(np.abs(values)) if axes is normal else -values if axes is shear else values
        if is_reference:
            label = "reference" if name in ("U", "uu", "uv") else "_"
            axes.plot(profiles["y+"][inside], values, "o", c="0.5", ms=3, mfc="none", label=label)
        else:
            axes.plot(profiles["y+"][inside], values, color=colour, label=label, zorder=3)


def draw_profiles(
    file: h5py.File, panels: list[Axes], references: list[dict[str, Profile]]
) -> None:
    profiles = wall_profiles(file)
    draw_curves(profiles, panels, is_reference=False)
    for reference in references:
        draw_curves(reference, panels, is_reference=True)
    y = profiles["y+"]
    viscous = np.gradient(np.r_[0, profiles["U"]], np.r_[0, y])[1:]
    panels[2].plot(y, viscous - profiles["uv"], color="C3", label="total")
    for axes, label in zip(panels, ("mean velocity", "r.m.s. velocity", "shear stress")):
        axes.set(xlabel="y+", ylabel=f"{label}, wall units")
        axes.legend(frameon=False)
    panels[0].set(xscale="log", xlim=(min(0.5, y[0]), None))
    re_tau = friction_velocity(file) / file.attrs["nu"]
    start, end = file["averaged_from"][()], file["averaged_to"][()]
    panels[1].set_title(f"Re_tau = {re_tau:.1f}, averaged from t = {start:.4g} to {end:.4g}")


def draw_channel(
    file: h5py.File, figure: Figure, last_only: bool, references: list[dict[str, Profile]]
) -> None:
    figure.set_size_inches(12, 3.2 if last_only else 6.6)
    rows = figure.add_gridspec(1) if last_only else figure.add_gridspec(2, height_ratios=(4, 5))
    side, top = rows[0].subgridspec(1, 2).subplots()
    draw_slices(file, figure, side, top)
    if not last_only:
        draw_profiles(file, list(rows[1].subgridspec(1, 3).subplots()), references)
