"""Runs the imexrk program that the environment names, in a folder of its own."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(os.environ["IMEXRK"])
PLOT = PROGRAM.with_name("imexrk-plot")


def run(arguments, status=0):
    done = subprocess.run([PROGRAM, "run", *arguments.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)
