"""Reads a table of published channel profiles, in wall units."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Profile: TypeAlias = NDArray[np.float64]

# What tables call each quantity, once case, marks and "R_" are dropped. Stresses are variances.
ALIASES = {"umean": "U", "u": "U", "uu": "uu", "vv": "vv", "ww": "ww", "uv": "uv"}
COMMENT = re.compile(r'[ \t"]*(%|#(?!N/A|[A-Z/0]+[!?]))')  # but for a spreadsheet's errors


def read_text(path: Path) -> str:
    data = path.read_bytes()
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def split(line: str) -> list[str]:
    """Where semicolons or tabs part the cells, a comma is a decimal point."""
    if re.search(r"[;\t]", line):
        line = line.replace(",", ".")
    return [cell for cell in re.split(r"[\s,;\"]+", line) if cell]


def as_numbers(cells: list[str]) -> list[float] | None:
    try:
        return [float(cell.lower().replace("d", "e")) for cell in cells]
    except ValueError:
        return None


def quantity(name: str) -> str:
    plain = re.sub(r"^r_|[\^'<>_]", "", name.lower())
    return "y+" if plain in ("y+", "yplus") else ALIASES.get(re.sub(r"\+|plus", "", plain), "")


def read_reference(path: Path) -> dict[str, Profile]:
    """The columns that it knows, by the last line above the numbers that names y+."""
    names: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        is_comment = bool(COMMENT.match(line))
        cells = split(line.lstrip(' \t"#%'))
        numbers = None if is_comment else as_numbers(cells)
        is_row = not is_comment and any(as_numbers([cell]) for cell in cells)
        if not rows and not (names and is_row):
            found = [quantity(cell) for cell in cells]
            names = found if "y+" in found else names
        elif names and cells and not is_comment:
            if numbers is None or len(numbers) != len(names) or not np.isfinite(numbers).all():
                raise ValueError(f"line {number} of '{path}' is not {len(names)} finite numbers")
            rows.append(numbers)
    columns = {name: column for name, column in zip(names, np.array(rows).T) if name}
    if len(columns) < 2:
        raise ValueError(
            f"'{path}' needs a header that names y+ and some of U, uu, vv, ww and uv, then numbers"
        )
    return columns
