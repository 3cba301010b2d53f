"""examples/long_run.c, killed at random moments."""

import os
import random
import subprocess
import time
import unittest
from pathlib import Path

import xarray
from program import PLOT, PROGRAM, InFolder, wait_until

EXAMPLE = PROGRAM.parent / "examples/example_long_run"


class LongRun(InFolder):
    def test_kills_leave_the_files_of_an_unbroken_run(self):
        chance, log = random.Random(1), Path("front.csv")
        for _ in range(8):
            size = log.stat().st_size if log.exists() else 0
            with subprocess.Popen([EXAMPLE, "900"]) as child:
                wait_until(lambda size=size: log.exists() and log.stat().st_size > size + 700)
                time.sleep(0.005 * chance.random())
                child.kill()
        end = str(len(log.read_text().splitlines()) + 5)
        subprocess.run([EXAMPLE, end], check=True)
        os.mkdir("whole")
        subprocess.run([EXAMPLE, end], check=True, cwd="whole")
        self.assert_same_records("front", "whole/front")
        self.assertEqual(set(os.listdir()), {"whole", *os.listdir("whole")})
        with xarray.open_dataset("front.h5") as series:
            self.assertEqual(series.u.dims, ("t", "x"))
            self.assertAlmostEqual(float(series.x[-1]), 400)
        subprocess.run([PLOT, "front.h5"], check=True)


if __name__ == "__main__":
    unittest.main()
