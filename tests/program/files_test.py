"""The program's files and progress, as other software sees them."""

import json
import os
import pty
import subprocess
import unittest
from pathlib import Path

import h5py
import imexrk_plot
import numpy as np
import xarray
from program import PLOT, PROGRAM, InFolder, run


def first_progress(arguments, reader, writer, ending):
    """What a run that would never end has shown by the first `ending`."""
    child = subprocess.Popen(
        [PROGRAM, "run", *arguments.split()], stderr=writer, env={**os.environ, "TERM": "xterm"}
    )
    os.close(writer)
    shown = b""
    try:
        while ending not in shown and (more := os.read(reader, 4096)):
            shown += more
    finally:
        child.kill()
        child.wait()
        os.close(reader)
    return shown.decode()


class Files(InFolder):
    def test_xarray_opens_a_series_with_its_coordinates(self):
        common = "burgers --space spectral --n 64 --dt 0.01"
        run(f"{common} --t-end 0.35 --output u.h5 --output-every 0.1")
        run(f"{common} --t-end 0.3 --output u.npy")
        with xarray.open_dataset("u.h5") as series:
            self.assertEqual(series.u.dims, ("t", "x"))
            np.testing.assert_allclose(series.t, [0, 0.1, 0.2, 0.3, 0.35], rtol=1e-15)
            np.testing.assert_array_equal(series.x, np.arange(64) / 64)
            np.testing.assert_allclose(series.u[0], np.sin(2 * np.pi * series.x), atol=1e-15)
            np.testing.assert_array_equal(series.u[3], np.load("u.npy"))
            self.assertEqual((series.problem, series.scheme, series.nu), ("burgers", "cb3c", 0.01))

    def test_the_log_describes_the_field(self):
        run("ks --n 40 --steps 5 --log log.csv --log-every 2 --output u.npy")
        log, u = np.genfromtxt("log.csv", delimiter=",", names=True), np.load("u.npy")
        self.assertEqual(list(log["step"]), [0, 2, 4, 5])
        expected = (0.1, 5, 0.02, u.mean(), np.sqrt(np.mean(u**2)), u.min(), u.max())
        np.testing.assert_allclose(list(log[-1]), expected, rtol=1e-13)

    def test_arrays_from_numpy_and_h5py_are_read(self):
        values = np.array([3, 1, 4, 1, 5])
        for dtype in ("<f2", ">f4", "<f8", ">i2", "u1", "<i8"):
            for shape in ((5,), (1, 5), (5, 1)):
                array = np.asfortranarray(values.astype(dtype).reshape(shape))
                np.save("in.npy", array)
                np.savetxt("in.txt", array, header="u")
                with h5py.File("in.h5", "w") as file:
                    file.create_dataset("fields/velocity", data=array, compression="gzip")
                for name in ("in.npy", "in.txt", "in.h5"):
                    run(f"ks --init {name} --steps 0 --output out.npy")
                    np.testing.assert_array_equal(np.load("out.npy"), values)

    def test_a_doubtful_hdf5_file_is_refused(self):
        for datasets, words in (
            ({"a": [1.0], "b": [2.0]}, "none is named u"),
            ({"u": np.ones((2, 3))}, "single row or column"),
            ({"u": [1j, 2j]}, "real numbers"),
            ({"u": [1, np.nan]}, "index 1 is not finite"),
            ({"u": [1, 2], "x": [0.25, 0.6]}, "x is 0.6"),
        ):
            with h5py.File("in.h5", "w") as file:
                file.update(datasets)
            self.assertIn(words, run("ks --init in.h5", status=2).stderr)

    def test_a_newer_checkpoint_is_refused(self):
        run("ks --steps 1 --checkpoint c.h5")
        with h5py.File("c.h5", "r+") as file:
            file.attrs["format_version"] = 2
        self.assertIn("format version 2, newer", run("--restart c.h5", status=2).stderr)

    def test_a_dry_run_gives_the_bytes_and_writes_nothing(self):
        planned = run("ks --n 5000 --rtol 1e-3 --dry-run --json --output u.h5 --log l.csv")
        self.assertEqual(os.listdir(), [])
        done = run("ks --n 5000 --rtol 1e-3 --steps 1 --json")
        self.assertEqual(json.loads(planned.stdout)["bytes"], json.loads(done.stdout)["bytes"])
        self.assertIn("16.00 bytes per point", run("ks --n 1e12 --registers 2 --dry-run").stdout)

    def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(self):
        figures = r" +0%  t \S+  dt 0.02  \S+ steps/s  \d+:\d\d:\d\d left"
        bar = first_progress("ks --t-end 1e8", *pty.openpty(), b"\x1b[K")
        self.assertRegex(bar, r"^\r\[\.{16}\] +0%  t \S+  dt 0.02  \S+ steps/s")
        self.assertRegex(first_progress("ks --t-end 1e8", *os.pipe(), b"\n"), f"^{figures}\n$")
        quiet = run("ks --n 20000 --steps 100 --quiet")
        self.assertEqual(quiet.stdout + quiet.stderr, "")

    def test_pictures_have_labelled_axes_and_the_data(self):
        run("ks --n 50 --t-end 2 --output u.h5 --output-every 0.5 --log log.csv")
        for name in ("u.npy", "u.csv"):
            run(f"ks --n 50 --t-end 2 --output {name}")
        u = np.load("u.npy")
        diagram = imexrk_plot.draw(Path("u.h5")).axes[0]
        self.assertEqual((diagram.get_xlabel(), diagram.get_ylabel()), ("t", "x"))
        np.testing.assert_array_equal(diagram.collections[0].get_array().reshape(50, 5)[:, -1], u)
        for name in ("u.h5", "u.npy", "u.csv"):
            axes = imexrk_plot.draw(Path(name), last_only=True).axes[0]
            self.assertEqual(axes.get_ylabel(), "u")
            np.testing.assert_array_equal(axes.lines[0].get_ydata(), u)
        panels = imexrk_plot.draw(Path("log.csv")).axes
        self.assertEqual([a.get_ylabel() for a in panels], ["dt", "mean", "rms", "min", "max"])

    def test_the_plot_program_writes_a_picture_or_says_why_not(self):
        run("ks --steps 2 --output u.h5 --checkpoint c.h5")
        subprocess.run([PLOT, "u.h5"], check=True, capture_output=True)
        self.assertEqual(Path("u.png").read_bytes()[:4], b"\x89PNG")
        run("ks --steps 2 --log log.csv")
        piped = Path("log.csv").read_bytes()
        subprocess.run([PLOT, "/dev/stdin", "-o", "log.svg"], input=piped, check=True)
        self.assertIn("<svg", Path("log.svg").read_text())
        refused = subprocess.run([PLOT, "c.h5"], capture_output=True, text=True)
        self.assertEqual(refused.returncode, 2)
        self.assertIn("not a series", refused.stderr)


if __name__ == "__main__":
    unittest.main()
