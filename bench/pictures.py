"""Draws tradeoff.png and precision.png from the CSV files in a folder. Usage: pictures.py FOLDER"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Rows = list[dict[str, str]]
FORMS = {"whole": "one register", "fused": "a pass a stage", "unfused": "operations apart"}


def read(path: Path) -> Rows:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def where(rows: Rows, **wanted: str) -> Rows:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Rows, key: str) -> list[float]:
    return [float(row[key]) for row in rows]


def spread(rows: Rows, key: str) -> list[list[float]]:
    return [
        [abs(float(r[key]) - float(r[f"{key}_{end}"])) for r in rows] for end in ("least", "most")
    ]


def draw_tradeoff(rows: Rows, roof: dict[str, str], panels: list[Axes]) -> None:
    storage, sizes, roofline = panels
    largest = where(rows, space="fd", n=f"{max(column(rows, 'n')):.0f}")
    for colour, (form, label) in enumerate(FORMS.items()):
        own, style = where(largest, form=form), {"color": f"C{colour}", "label": label}
        storage.errorbar(
            column(own, "bytes_held"), column(own, "ns"), spread(own, "ns"), fmt="o", ms=4, **style
        )
        flops = np.array(column(own, "flops"))
        roofline.loglog(
            flops / column(own, "bytes_moved"), flops / column(own, "ns"), "o", ms=4, **style
        )
        own = where(rows, space="fd", scheme="cb3c", form=form)
        sizes.errorbar(column(own, "n"), column(own, "ns"), spread(own, "ns"), fmt="o-", **style)
    for row in largest:
        if row["scheme"] in ("cb2", "cb3c", "cb4", "ark4", "ark5"):
            storage.annotate(
                " " + row["scheme"], (float(row["bytes_held"]), float(row["ns"])), fontsize=8
            )
    intensity = np.geomspace(0.2, 10)
    roofline.loglog(
        intensity, np.minimum(float(roof["gigaflops"]), intensity * float(roof["gigabytes"])), "k"
    )
    storage.set(
        xlabel="bytes held a point",
        ylabel="ns a point and step",
        title="Every scheme, in memory",
        ylim=(0, None),
    )
    sizes.set(
        xlabel="points", ylabel="ns a point and step", title="cb3c", xscale="log", ylim=(0, None)
    )
    roofline.set(xlabel="flops a byte moved", ylabel="Gflop/s", title="Roofline")
    sizes.legend(frameon=False)


def draw_precision(rows: Rows, panels: list[Axes]) -> None:
    for axes, problem in zip(panels, dict.fromkeys(row["problem"] for row in rows)):
        for scheme in dict.fromkeys(row["scheme"] for row in rows):
            own = where(rows, problem=problem, scheme=scheme)
            line = "s--" if scheme in ("cb3f", "cb4") else "o-"
            axes.errorbar(
                column(own, "seconds"),
                column(own, "error"),
                xerr=spread(own, "seconds"),
                fmt=line,
                ms=3,
                lw=1,
                label=scheme,
            )
        axes.set(
            xscale="log", yscale="log", xlabel="seconds", ylabel="largest error", title=problem
        )
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    panels[0].legend(frameon=False, fontsize=8, ncol=2)


def main() -> None:
    folder = Path(sys.argv[1])
    tradeoff, precision = (Figure(figsize=(12, 3.8), dpi=90, layout="constrained") for _ in "12")
    draw_tradeoff(
        read(folder / "tradeoff.csv"), read(folder / "roof.csv")[0], list(tradeoff.subplots(1, 3))
    )
    draw_precision(read(folder / "precision.csv"), list(precision.subplots(1, 3)))
    tradeoff.savefig(folder / "tradeoff.png")
    precision.savefig(folder / "precision.png")


if __name__ == "__main__":
    main()
