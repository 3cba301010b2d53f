"""The rules of docs/architecture.md, held against the source and the compiled objects."""

import functools
import graphlib
import json
import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM

SOURCE = Path(__file__).parents[2]

LIBRARY = ["kernels", "lowstorage", "parallel", "spectral", "boxes"]
LAYERS = ["host/registers", "host/routes", "host/loop", "host/checks", "host/interface"]
MAY_USE = {
    "include": [],
    "kernels": [],
    "lowstorage": [],
    "parallel": ["kernels"],
    "spectral": ["kernels", "parallel"],
    "boxes": ["kernels", "parallel", "spectral"],
    **{layer: LIBRARY + LAYERS[:k] for k, layer in enumerate(LAYERS)},
    "problems": ["parallel"],
    "io": ["parallel"],
    "cli": ["problems", "io", "parallel"],
    "examples": [],
}


@functools.cache
def compiled_files():
    """The functions and data that each C file of the product defines, and those that it uses."""
    files = {}
    for entry in json.loads(PROGRAM.with_name("compile_commands.json").read_text()):
        source = Path(entry["file"])
        made = Path(entry["directory"], re.search(r" -o (\S+)", entry["command"])[1])
        name = source.relative_to(SOURCE) if source.is_relative_to(SOURCE) else source
        if source.suffix == ".c" and str(name).startswith(tuple(MAY_USE)) and made.exists():
            listing = subprocess.check_output(["nm", "-gP", made], text=True)
            defined, used = files.setdefault(str(name), (set(), set()))
            for symbol, kind, *_ in map(str.split, listing.splitlines()):
                (used if kind == "U" else defined).add(symbol)
    return {name: symbols for name, symbols in files.items() if "without_" not in name}


class Structure(unittest.TestCase):
    def test_between_folders(self):
        for folder, allowed in MAY_USE.items():
            for path in (SOURCE / folder).rglob("*.[ch]*"):
                text = path.read_text()
                for header in re.findall(r'#include "(.*?)"', text):
                    self.assertTrue(header.startswith((folder, *allowed)), f"{path}: {header}")
                if folder in ("problems", "io", "cli", "examples"):
                    self.assertNotIn("imexrk/detail", text, path)

    def test_no_files_call_each_other_in_a_circle(self):
        files = compiled_files()
        self.assertGreater(len(files), 100)
        calls = {
            name: {other for other, (defined, _) in files.items() if defined & used} - {name}
            for name, (_, used) in files.items()
        }
        graphlib.TopologicalSorter(calls).prepare()

    def test_a_header_declares_the_functions_of_its_own_file(self):
        """But for the inner loops' table, and the calls that the library exports."""
        homes = {symbol: name for name, (own, _) in compiled_files().items() for symbol in own}
        for folder in {name.split("/")[0] for name in MAY_USE} - {"include"}:
            for header in (SOURCE / folder).rglob("*.h"):
                declared = re.findall(r"^(?!IMEX_API)\w.*?(\w+)\([^{;]*;", header.read_text(), re.M)
                own = str(header.relative_to(SOURCE).with_suffix(".c"))
                strays = {name: homes[name] for name in declared if homes.get(name, own) != own}
                with self.subTest(own):
                    self.assertEqual(strays, {})


if __name__ == "__main__":
    unittest.main()
