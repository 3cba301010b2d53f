"""Initial fields, as other software writes them."""

import gzip
import pickle
import unittest
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import xarray
from program import InFolder, run

X = 0.25 * np.arange(1, 41)
U = 3 + np.sin(X)


def read(name):
    run(f"ks --init {name} --steps 0 --output out.npy")
    return np.load("out.npy")


def save_as_matlab(name, variables):
    """Version 7.3 is HDF5 after a header of 512 bytes, with arrays transposed."""
    with h5py.File(name, "w", userblock_size=512) as file:
        for key, (kind, array) in variables.items():
            dataset = file.create_dataset(key, data=np.atleast_2d(array).T, compression="gzip")
            dataset.attrs["MATLAB_class"] = np.bytes_(kind)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


class Inputs(InFolder):
    def assert_refused(self, name, words):
        self.assertRegex(run(f"ks --init {name} --steps 0", 2).stderr, words)

    def test_a_packed_variable_is_read_as_xarray_reads_it(self):
        for encoding in (
            {},
            {"dtype": "f4", "zlib": True},
            {"dtype": "i2", "scale_factor": 1e-4, "add_offset": 3.0, "_FillValue": -32768},
            {"dtype": "u1", "scale_factor": 0.02, "_FillValue": 255},
            {"dtype": "f8", "add_offset": -7.0},
        ):
            with self.subTest(encoding):
                xarray.Dataset({"u": ("x", U)}, {"x": X}).to_netcdf(
                    "a.nc", encoding={"u": encoding}
                )
                np.testing.assert_allclose(read("a.nc"), xarray.load_dataset("a.nc").u, rtol=3e-7)

    def test_unsigned_bytes_in_a_signed_type(self):
        with netCDF4.Dataset("a.nc", "w") as file:
            variable = file.createVariable("u", "i1", [file.createDimension("i", 3).name])
            variable[:] = [1, -1, -128]
            variable._Unsigned = "true"
        np.testing.assert_array_equal(read("a.nc"), [1, 255, 128])

    def test_the_field_is_found_among_coordinates(self):
        for dataset in (
            xarray.DataArray(U),
            xarray.DataArray(U, {"position": X}, name="speed"),
            xarray.Dataset({"speed": ("x", U), "nu": 0.1}, {"time": 3.0, "depth": ("x", X)}),
            xarray.Dataset({"u": (("time", "x"), [U]), "p": ("x", X)}, {"time": [1], "x": X}),
        ):
            dataset.to_netcdf("a.nc")
            np.testing.assert_array_equal(read("a.nc"), U)

    def test_a_missing_value_is_refused(self):
        holed = xarray.Dataset({"u": ("x", np.where(np.arange(40) == 7, np.nan, U))})
        for encoding in (
            {"_FillValue": -999.0},
            {"_FillValue": None, "missing_value": 1e20, "dtype": "f4"},
            {"dtype": "i2", "scale_factor": 1e-3, "_FillValue": -1},
        ):
            holed.to_netcdf("a.nc", encoding={"u": encoding})
            self.assert_refused("a.nc", "index 7 is missing")
        with netCDF4.Dataset("a.nc", "w") as file:
            file.createVariable("u", "f8", [file.createDimension("i", 9).name])[:7] = U[:7]
        self.assert_refused("a.nc", "index 7 is missing")

    def test_matlab(self):
        title = ("char", np.frombuffer("a title".encode("utf-16-le"), "u2"))
        for variables in (
            {"u": ("double", U), "x": ("double", X)},
            {"u0": ("double", U[:, None]), "nu": ("double", 0.1), "title": title},
        ):
            save_as_matlab("a.mat", variables)
            np.testing.assert_array_equal(read("a.mat"), U)
        save_as_matlab("a.mat", {"u": title})
        self.assert_refused("a.mat", "MATLAB char")

    def test_npz(self):
        for save in (np.savez, np.savez_compressed):
            for arrays, named in (([U], {}), ([], {"x": X, "speed": U, "nu": 0.1, "by": "text"})):
                save("a.npz", *arrays, **named)
                np.testing.assert_array_equal(read("a.npz"), U)
        np.savez("a.npz", a=U, b=U)
        self.assert_refused("a.npz", "none is named u")
        np.savez("a.npz", u=U, x=2 * X)
        self.assert_refused("a.npz", "x is 0.5")
        np.savez("a.npz", u=U)
        damaged = bytearray(Path("a.npz").read_bytes())
        damaged[300] ^= 1
        Path("a.npz").write_bytes(damaged)
        self.assert_refused("a.npz", "damaged")

    def test_other_formats_are_named_with_a_way_to_convert(self):
        xarray.DataArray(U).to_netcdf("a", format="NETCDF3_CLASSIC")
        self.assert_refused("a", "netCDF-3.*nccopy")
        record = np.uint32(U.nbytes).tobytes()
        for contents, words in (
            (b"MATLAB 5.0 MAT-file".ljust(200), "MAT-file.*-v7.3"),
            (gzip.compress(b"1\n2\n"), "gzip.*zcat"),
            (pickle.dumps(U), "pickle.*numpy.save"),
            (record + U.tobytes() + record, "Fortran.*numpy.save"),
        ):
            Path("a").write_bytes(contents)
            self.assert_refused("a", words)


if __name__ == "__main__":
    unittest.main()
