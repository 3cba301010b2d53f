"""What a release promises."""

import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM

SOURCE = Path(__file__).parents[2]
RECORD = SOURCE / "tests/data/interface-1.txt"


def code_of(*names):
    text = "".join((SOURCE / name).read_text() for name in names)
    return re.sub(r"/\*.*?\*/|!.*?\n|&\n", "", text, flags=re.S)


def constants(lists):
    values = {}
    for members in lists:
        value = -1
        for name, given in re.findall(r"(IMEX_\w+)(?: = (-?\d+))?", members):
            values[name] = value = int(given) if given else value + 1
    return values


HEADERS = code_of(*sorted(SOURCE.glob("include/imexrk/*.h")))
C_CONSTANTS = constants(re.findall(r"enum \{(.*?)\}", HEADERS, re.S))


def declarations():
    """Every public function, callback type and struct, and the value of every constant."""
    patterns = r"\nIMEX_API (.*?);", r"(typedef int .*?);", r"(typedef struct \{.*?\} \w+);"
    found = [text for pattern in patterns for text in re.findall(pattern, HEADERS, re.S)]
    return [" ".join(text.split()) for text in found] + [
        f"{name} = {value}" for name, value in C_CONSTANTS.items()
    ]


def exported(library):
    listing = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    return {line.split()[-1] for line in listing.splitlines() if " __" not in line}


class Interface(unittest.TestCase):
    def test_it_is_as_recorded(self):
        """A new name is added to the record. No line of it may ever change."""
        self.assertCountEqual(declarations(), RECORD.read_text().splitlines())

    def test_only_recorded_functions_are_exported(self):
        recorded = set(re.findall(r"^(?!typedef).*?(imex_\w+)\(", RECORD.read_text(), re.M))
        for_mpi = {name for name in recorded if name.startswith("imex_mpi_")}
        for_io = {name for name in recorded if name.startswith("imex_files_")}
        hidden = "join", "set_box_kernel", "set_kernel", "share_fft", "view"
        private = {f"imex_private_{name}" for name in hidden}
        core = recorded - for_mpi - for_io | private
        self.assertEqual(exported(PROGRAM.with_name("libimexrk.so")), core)
        self.assertEqual(exported(PROGRAM.with_name("libimexrk_io.so")), for_io)
        if (library := PROGRAM.with_name("libimexrk_mpi.so")).exists():
            self.assertEqual(exported(library), for_mpi)

    def test_fortran_has_the_same_functions_and_constants(self):
        module = code_of(*SOURCE.glob("bindings/fortran/*.f90"))
        self.assertEqual(constants(re.findall(r"enumerator ::(.*)", module)), C_CONSTANTS)
        for name, value in re.findall(r"define (IMEX_(?!VERSION)\w+) (\d+)", HEADERS):
            self.assertIn(f"{name} = {value}\n", module)
        for name, parameters in re.findall(r"(imex_\w+)\((.*?)\);", HEADERS, re.S):
            expected = re.findall(r"(\w+)(?:\[\w*\])?(?:,|$)", parameters.replace("void", ""))
            found = re.search(rf"(?:function|subroutine) {name}\((.*?)\)", module)
            if not name.endswith("_fortran"):
                self.assertEqual(found and re.findall(r"\w+", found[1]), expected, name)


if __name__ == "__main__":
    unittest.main()
