"""Runs the imexrk program that the environment names, in a folder of its own."""

import os
import shlex
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import h5py
import numpy as np

PROGRAM = Path(os.environ["IMEXRK"])
PLOT = PROGRAM.with_name("imexrk-plot")


def run(arguments, status=0, **how):
    command = [PROGRAM, "run", *shlex.split(arguments)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", **how)
    assert done.returncode == status, f"{arguments}: status {done.returncode}: {done.stderr}"
    return done


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def files_of(name):
    return f"--output {name}.h5 --log {name}.csv --checkpoint {name}-c.h5"


def folder_contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def arrays_of(name):
    with h5py.File(name) as file:
        return {key: file[key][()] for key in file}


def table_of(name):
    return np.loadtxt(name, delimiter=",", skiprows=1, ndmin=2)


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def start(self, arguments, **how):
        """A run in the background, which is killed when the test ends."""
        command = [PROGRAM, "run", *shlex.split(arguments), "--quiet"]
        child = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **how)
        self.addCleanup(child.stderr.close)
        self.addCleanup(child.wait)
        self.addCleanup(child.kill)
        return child

    def assert_same_series(self, one, other, tolerance=0):
        first, second = arrays_of(one), arrays_of(other)
        self.assertEqual(set(first), set(second))
        for name in first:
            np.testing.assert_allclose(first[name], second[name], rtol=0, atol=tolerance)

    def assert_same_table(self, one, other, tolerance=0):
        np.testing.assert_allclose(table_of(one), table_of(other), rtol=0, atol=tolerance)

    def assert_same_records(self, one, other, tolerance=0):
        self.assert_same_series(f"{one}.h5", f"{other}.h5", tolerance)
        self.assert_same_table(f"{one}.csv", f"{other}.csv", tolerance)
