"""The channel's snapshots, statistics, log and pictures, against the velocity in NumPy."""

import os
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

import h5py
import imexrk_plot
import numpy as np
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from program import PLOT, InFolder, run, wait_until
from reference import read_reference

FLOW = "channel --nx 12 --ny 14 --nz 10 --lx 4 --lz 3 --re 500 --noise 0.2 --dt 0.02"


def heights(y):
    faces = [-1.0]
    for centre in y:
        faces.append(2 * centre - faces[-1])
    return np.diff(faces)


def v_on_faces(v):
    """Undoes the mean of two faces, from the lower wall up. The axes are z, y and x."""
    faces = np.zeros((v.shape[0], v.shape[1] + 1, v.shape[2]))
    for j in range(v.shape[1]):
        faces[:, j + 1] = 2 * v[:, j] - faces[:, j]
    return faces


def derivative(field, axis, length):
    n = field.shape[axis]
    k = 2j * np.pi / length * np.fft.fftfreq(n, 1 / n)
    return np.fft.ifft(np.fft.fft(field.swapaxes(axis, -1)) * k).real.swapaxes(axis, -1)


def statistics(velocity):
    mean = velocity.mean((0, 2), keepdims=True)
    u, v, w = np.moveaxis(velocity - mean, -1, 0)
    v = v_on_faces(v)

    def at_centres(product):
        return (product[:, 1:] + product[:, :-1]).mean((0, 2)) / 2

    def flux(field):
        padded = np.pad(field, ((0, 0), (1, 1), (0, 0)))
        return at_centres((padded[:, 1:] + padded[:, :-1]) / 2 * v)

    def spectrum(field, axis):
        power = (abs(np.fft.rfft(field, axis=axis) / field.shape[axis]) ** 2).mean(2 - axis)
        return (power if axis == 2 else power.T)[:, :4] * [1, 2, 2, 2]

    return {
        "U": mean[0, :, 0, 0],
        "W": mean[0, :, 0, 2],
        "uu": (u * u).mean((0, 2)),
        "vv": at_centres(v * v),
        "ww": (w * w).mean((0, 2)),
        "uv": flux(u),
        "uw": (u * w).mean((0, 2)),
        "vw": flux(w),
        "uu_kx": spectrum(u, 2),
        "ww_kz": spectrum(w, 0),
    }


class ChannelFiles(InFolder):
    def test_the_log_agrees_with_the_snapshots_which_have_no_divergence(self):
        run(f"{FLOW} --steps 5 --output u.h5 --output-every 0.02 --log log.csv")
        log = np.genfromtxt("log.csv", delimiter=",", names=True)
        self.assertLess(log["max_divergence"].max(), 1e-14)
        assert_allclose(log["bulk_velocity"], 2 / 3, rtol=1e-14)
        assert_allclose(log["fluctuation_energy"][0], 0.2**2 / 2)
        with h5py.File("u.h5") as file:
            y, snapshots = file["y"][:], file["u"][:]
        dy = heights(y)[:, None]
        self.assertEqual(len(snapshots), len(log))
        for row, velocity in zip(log, snapshots):
            u, v, w = np.moveaxis(velocity, -1, 0)
            faces, found = v_on_faces(v), statistics(velocity)
            divergence = derivative(u, 2, 4) + np.diff(faces, axis=1) / dy + derivative(w, 0, 3)
            self.assertLess(max(abs(divergence).max(), abs(faces[:, -1]).max()), 1e-12)
            energy = (found["uu"] + found["vv"] + found["ww"]) @ dy[:, 0] / 4
            shear = (found["U"][0] + found["U"][-1]) / dy[0, 0]
            rate = (abs(u) * 12 / 4 + abs(v) / dy + abs(w) * 10 / 3).max()
            assert_allclose(
                [row["fluctuation_energy"], row["re_tau"], row["cfl"]],
                [energy, np.sqrt(500 * shear), 0.02 * rate],
                rtol=1e-11,
            )

    def test_statistics_are_the_means_of_the_samples_since_their_start(self):
        run(f"{FLOW} --steps 8 --stats-every 2 --stats-from 0.03 --output u.h5 --output-every 0.04")
        with xarray.open_dataset("u.h5") as series:
            self.assertEqual(series.u.dims, ("t", "z", "y", "x", "component"))
            self.assertEqual(series.ww_kz.dims, ("y", "kz"))
            assert_allclose([series.averaged_from, series.averaged_to], [0.04, 0.16])
            samples = [statistics(velocity) for velocity in series.u.values[2:]]
            for name in samples[0]:
                expected = np.mean([sample[name] for sample in samples], axis=0)
                assert_allclose(series[name], expected, atol=1e-13, err_msg=name)

    def test_every_format_holds_the_same_field(self):
        for name in ("u.h5", "u.npy", "u.csv"):
            run(f"{FLOW} --steps 1 --output {name}")
        table = np.genfromtxt("u.csv", delimiter=",", names=True).reshape(14, 10, 12).swapaxes(0, 1)
        with h5py.File("u.h5") as file:
            assert_array_equal(np.load("u.npy"), file["u"][-1])
            assert_array_equal(np.stack([table[name] for name in "uvw"], -1), file["u"][-1])
            for name, line in (("x", table[0, 0]), ("y", table[0, :, 0]), ("z", table[:, 0, 0])):
                assert_array_equal(line[name], file[name][:])

    def test_xdmf_points_at_each_snapshot_whatever_the_name(self):
        Path("folder").mkdir()
        for name in ("a&<b]]>", "é", "a:b", " a", "a\\b", "tab\t\x01", "latin\udce9"):
            run(f"{FLOW} --steps 2 --output 'folder/{name}.h5' --output-every 0.02 --checkpoint c")
            run("--restart c --steps 3")
            self.assert_describes_four_snapshots(f"folder/{name}.xdmf")

    def assert_describes_four_snapshots(self, path):
        grids = ElementTree.parse(path).findall("Domain/Grid/Grid")
        assert_allclose([float(g.find("Time").get("Value")) for g in grids], [0, 0.02, 0.04, 0.06])
        for index, grid in enumerate(grids):
            self.assertEqual(grid.find("Topology").get("Dimensions"), "10 14 12")
            slab = grid.find("Attribute/DataItem/DataItem").text
            self.assertEqual(slab, f"{index} 0 0 0 0 1 1 1 1 1 1 10 14 12 3")
            for item in grid.findall(".//DataItem[@Format='HDF']"):
                name, array = item.text.split(":")
                with h5py.File(Path("folder") / name) as file:
                    self.assertEqual(" ".join(map(str, file[array].shape)), item.get("Dimensions"))

    def test_a_live_xdmf_is_only_added_to(self):
        self.start(f"{FLOW} --t-end 2e4 --output u.h5 --output-every 0.2")
        path = Path("u.xdmf")
        wait_until(path.exists)
        with path.open() as live:
            wait_until(lambda: os.fstat(live.fileno()).st_size > 5000)
            self.assertTrue(live.read().count("<Time") > 3)

    def test_laminar_profiles_in_wall_units_lie_on_their_reference(self):
        run("channel --re-tau 20 --nx 4 --ny 64 --nz 1 --steps 1 --output u.h5")
        Path("means.txt").write_text("# Re = 20\n#  y  y+  Umean\n0 0 0\n0.5 10 7.5\n1 20 10\n")
        panels = imexrk_plot.draw(Path("u.h5"), references=[Path("means.txt")]).axes
        ours, theirs = next(axes for axes in panels if axes.get_xlabel() == "y+").lines
        assert_allclose(ours.get_ydata(), ours.get_xdata() * (1 - ours.get_xdata() / 40), rtol=4e-3)
        assert_array_equal(theirs.get_xydata(), [[10, 7.5], [20, 10]])
        subprocess.run([PLOT, "u.h5", "--reference", "means.txt"], check=True, capture_output=True)
        self.assertEqual(Path("u.png").read_bytes()[:4], b"\x89PNG")

    def test_reference_tables_are_read_or_refused_with_the_line(self):
        for text in ("% y^+ u'u' p\r\n1.5 2D0 9\r\n", '"yplus";"R_uu"\n1,5;2\n\n', "y+,uu+\n1.5,2"):
            for encoding in ("utf-8-sig", "utf-16"):
                Path("table").write_bytes(text.encode(encoding))
                columns = read_reference(Path("table"))
                self.assertEqual({k: list(c) for k, c in columns.items()}, {"y+": [1.5], "uu": [2]})
        for text, words in (
            ("1 2\n", "needs a header"),
            ("y+ U\n1 2\n3\n", "line 3"),
            ("y+,U\nn/a,2\n3,4\n", "line 2"),
            ("y+,U\n#DIV/0!,2\n3,4\n", "line 2"),
        ):
            Path("table").write_text(text)
            self.assertRaisesRegex(ValueError, words, read_reference, Path("table"))


if __name__ == "__main__":
    unittest.main()
