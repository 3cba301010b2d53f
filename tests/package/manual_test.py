"""The manual's links lead somewhere, its C is the examples' own, and it names what exists."""

import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM

SOURCE = Path(__file__).parents[2]
PAGES = [SOURCE / "README.md", SOURCE / "examples/README.md", *(SOURCE / "docs").glob("*.md")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def squeezed(text):
    return "".join(text.split())


class Manual(unittest.TestCase):
    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                self.assertTrue(not anchor or anchor in anchors(target), f"{page.name}: {anchor}")

    def test_fences_start_their_lines_and_are_closed(self):
        for page in PAGES:
            indents = re.findall(r"^(.*)```", page.read_text(), re.M)
            self.assertEqual(indents, ["", ""] * (len(indents) // 2), page.name)

    def test_code_is_from_the_examples(self):
        examples = squeezed("".join(path.read_text() for path in SOURCE.glob("examples/*.c")))
        for page in PAGES:
            for sample in re.findall(r"```c\n(.*?)```", page.read_text(), re.S):
                for piece in sample.split("...\n"):
                    self.assertTrue(squeezed(piece) in examples, piece)

    def test_the_index_has_every_call_and_no_page_names_another(self):
        record = (SOURCE / "tests/data/interface-1.txt").read_text()
        calls = set(re.findall(r"^(?!typedef).*?(imex_\w+)\(", record, re.M))
        self.assertLessEqual(
            calls, set(re.findall(r"\w+", (SOURCE / "docs/interface.md").read_text()))
        )
        for page in PAGES:
            self.assertLessEqual(set(re.findall(r"imex_(?:set|fft)_\w+", page.read_text())), calls)

    def test_the_program_has_each_option_in_its_commands(self):
        options = set(
            re.findall(r"--[\w-]+", subprocess.check_output([PROGRAM, "--help"], text=True))
        )
        for page in PAGES:
            for command in re.findall(r"imexrk run .*", page.read_text().replace("\\\n", "")):
                self.assertLessEqual(set(re.findall(r"--[\w-]+", command)), options, command)


if __name__ == "__main__":
    unittest.main()
