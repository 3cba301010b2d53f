"""Series under their readers. It needs only h5py, so it also runs with the newest HDF5."""

import time
import unittest
from pathlib import Path

import h5py
import numpy as np
from program import InFolder, arrays_of, files_of, run, wait_until

PROBLEMS = ("ks --n 40", "vdp --dt 1e-3", "reacting --n 9", "channel --nx 8 --ny 8 --nz 4")


class Series(InFolder):
    def test_every_kind_is_written_continued_and_read(self):
        for problem in PROBLEMS:
            with self.subTest(problem):
                run(f"{problem} --steps 4 --output u.npy")
                run(f"{problem} --steps 2 {files_of('a')}")
                run("--restart a-c.h5 --steps 4")
                with h5py.File("a.h5") as series, h5py.File("a-c.h5") as checkpoint:
                    self.assertEqual(len(series["t"]), 3)
                    np.testing.assert_array_equal(series["u"][2], np.load("u.npy"))
                    self.assertEqual(series["u"].dims[0][0].name, "/t")
                    self.assertEqual(series.attrs["run"], checkpoint.attrs["run"])

    def test_a_reader_sees_a_live_series_as_it_was_when_opened(self):
        child = self.start("ks --n 255 --dt 0.05 --t-end 6e5 --output a.h5 --output-every 5")
        wait_until(Path("a.h5").exists)
        seen = {}
        for pause in [0, 0.001, 0.02] * 25:
            with h5py.File("a.h5") as series:
                time.sleep(pause)
                self.assertEqual(len(series["u"]), len(series["t"]))
                self.assertEqual(series["t"][-1], 5 * (len(series["t"]) - 1))
                seen[len(series["u"]) - 1] = series["u"][-1]
        self.assertIsNone(child.poll())
        child.kill()
        child.wait()
        self.assertGreater(len(seen), 1)
        final = arrays_of("a.h5")["u"]
        for index, snapshot in seen.items():
            np.testing.assert_array_equal(snapshot, final[index])
            self.assertGreater(np.abs(snapshot).min(), 0)


if __name__ == "__main__":
    unittest.main()
