"""numpy, MATLAB and Excel files from other programs, and the guards around them."""

import datetime
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.lib import format as npy_format

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs import mat
from ofbstudio.formats.disk import archive
from ofbstudio.formats.reading import AmbiguousFileError, ReadOptions, read_coefficients
from tests.formats.foreign import save_mat_73, save_workbook
from tests.formats.samples import noise

BANK = noise((3, 5), is_complex=True)


def choices_for(path):
    with pytest.raises(AmbiguousFileError) as question:
        read_coefficients(path)
    return [choice.value for choice in question.value.choices]


@pytest.mark.parametrize(
    ("array", "dtype"),
    [
        (np.arange(4, dtype=">i2"), np.int64),
        (np.asfortranarray(BANK), np.complex128),
        (BANK.real.astype(np.float32), np.float64),
    ],
)
def test_npy_of_any_numeric_type(array, dtype, tmp_path):
    np.save(tmp_path / "a.npy", array)
    values = read_coefficients(tmp_path / "a.npy").values
    np.testing.assert_array_equal(values, array.astype(dtype), strict=True)


def test_a_tall_array_from_elsewhere_has_one_filter_a_row_and_says_so(tmp_path):
    np.save(tmp_path / "a.npy", BANK.T)
    read = read_coefficients(tmp_path / "a.npy")
    np.testing.assert_array_equal(read.values, BANK.T)
    assert "one a row" in read.notes[0]
    read = read_coefficients(tmp_path / "a.npy", ReadOptions(layout="columns"))
    np.testing.assert_array_equal(read.values, BANK)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{"a": 1}]), "object array"),
        (np.array(["a"]), "text"),
        (np.ones((2, 3, 4)), "3 dimensions"),
        (np.array([[1, 2, 3], [4, np.nan, 6]]), "Row 2, column 2"),
        (np.zeros(0), "no numbers"),
    ],
)
def test_unusable_arrays_are_refused(array, message, tmp_path):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_coefficients(tmp_path / "a.npy")


def test_a_declared_shape_is_checked_before_allocating():
    stream = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    npy_format.write_array_header_1_0(stream, header)
    with pytest.raises(InputError, match="above the limit"):
        archive.read_npy(io.BytesIO(stream.getvalue()))


def test_what_a_file_unpacks_to_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 10_000)
    monkeypatch.setattr(mat, "MAX_FILE_BYTES", 10_000)
    zeros = np.zeros(5000)
    np.savez_compressed(tmp_path / "a.npz", h=zeros)
    scipy.io.savemat(tmp_path / "a.mat", {"h": zeros}, do_compression=True)
    save_mat_73(tmp_path / "b.mat", {"h": zeros})
    for name in ("a.npz", "a.mat", "b.mat"):
        with pytest.raises(InputError, match="unpacked size"):
            read_coefficients(tmp_path / name)


def test_unbounded_compression_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_BZIP2) as members:
        members.writestr("h.npy", b"")
    with pytest.raises(InputError, match="ordinary zip"):
        archive.open_zip(stream.getvalue())


def test_npz_asks_only_between_arrays(tmp_path):
    np.savez(tmp_path / "one.npz", h=BANK, fs=48000, label="x")
    np.testing.assert_array_equal(read_coefficients(tmp_path / "one.npz").values, BANK)
    np.savez(tmp_path / "two.npz", h=BANK, g=BANK[0])
    assert choices_for(tmp_path / "two.npz") == ["h", "g"]
    with pytest.raises(InputError, match="It has: h, g"):
        read_coefficients(tmp_path / "two.npz", ReadOptions(variable="w"))


@pytest.mark.parametrize("save", [scipy.io.savemat, save_mat_73])
def test_taps_in_a_struct_beside_other_variables(save, tmp_path):
    path = tmp_path / "a.mat"
    variables = {"design": {"fs": 8000.0, "inner": {"H": BANK}}, "title": "some text"}
    save(path, variables)
    np.testing.assert_array_equal(read_coefficients(path).values, BANK)
    save(path, variables | {"w": np.ones(4)})
    assert choices_for(path) == ["design.inner.H", "w"]
    assert read_coefficients(path, ReadOptions(variable="w")).values.tolist() == [1] * 4


@pytest.mark.parametrize("save", [scipy.io.savemat, save_mat_73])
def test_a_cell_array_of_filters_is_a_bank(save, tmp_path):
    save(tmp_path / "a.mat", {"h": np.array([np.ones(3), np.ones(2)], dtype=object)})
    assert read_coefficients(tmp_path / "a.mat").values.tolist() == [[1, 1, 1], [1, 1, 0]]


def test_sparse_matrix(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"h": scipy.sparse.csc_array(BANK)})
    np.testing.assert_array_equal(read_coefficients(tmp_path / "a.mat").values, BANK)


def test_a_wrong_type_code_never_reaches_scipy(tmp_path):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"h": np.ones(3)})
    data = path.read_bytes()
    body = zlib.compress(data[128:].replace(struct.pack("II", 9, 24), struct.pack("II", 99, 24)))
    path.write_bytes(data[:128] + struct.pack("II", 15, len(body)) + body)
    with pytest.raises(InputError, match="do not match its type"):
        read_coefficients(path)


def test_a_damaged_complex_type_is_not_read(tmp_path):
    path = tmp_path / "a.mat"
    save_mat_73(path, {"h": BANK})
    # The mantissa's size and the exponent's bias: a wrong bias makes h5py take a wider float.
    path.write_bytes(path.read_bytes().replace(b"\x34\xff\x03", b"\x34\xff\x05", 1))
    with pytest.raises(InputError, match=r"do not match|damaged"):
        read_coefficients(path)


def test_plain_hdf5_is_not_transposed_and_other_files_are_not_followed(tmp_path):
    (tmp_path / "other").write_bytes(bytes(32))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["h"] = BANK
        file["link"] = h5py.ExternalLink("missing.h5", "/")
        file.create_dataset("far", (4,), "f8", external=[(str(tmp_path / "other"), 0, 32)])
    assert choices_for(tmp_path / "a.h5") == ["far", "h"]
    read = read_coefficients(tmp_path / "a.h5", ReadOptions(variable="h"))
    np.testing.assert_array_equal(read.values, BANK)
    with pytest.raises(InputError, match="another file"):
        read_coefficients(tmp_path / "a.h5", ReadOptions(variable="far"))


def test_a_sheet_with_a_title_an_index_and_complex_text(tmp_path):
    rows = [["Prototype 2"], [], [None, "n", "h"], [None, 1, 1.234], [None, 2, "3+4i"]]
    save_workbook(
        tmp_path / "a.xlsx", About=[["Version 2"]], Taps=[*rows, [None, 3, "i"]], Empty=[]
    )
    assert read_coefficients(tmp_path / "a.xlsx").values.tolist() == [1.234, 3 + 4j, 1j]


def test_text_with_decimal_commas_among_a_sheets_numbers(tmp_path):
    save_workbook(tmp_path / "a.xlsx", Taps=[[1.234, "0,5", -2]])
    assert read_coefficients(tmp_path / "a.xlsx").values.tolist() == [1.234, 0.5, -2]


def test_several_sheets_are_a_question(tmp_path):
    save_workbook(tmp_path / "a.xlsx", Low=[[1, 5]], High=[[3, -4]])
    assert choices_for(tmp_path / "a.xlsx") == ["Low", "High"]
    read = read_coefficients(tmp_path / "a.xlsx", ReadOptions(variable="High"))
    assert read.values.tolist() == [3, -4]


@pytest.mark.parametrize("cell", ["=A1*2", "#N/A", True, datetime.date(2024, 3, 1)])
def test_a_cell_without_a_number_is_refused(cell, tmp_path):
    save_workbook(tmp_path / "a.xlsx", Taps=[[0.5], [0.25], [cell]])
    with pytest.raises(InputError, match="Line 3, column 1"):
        read_coefficients(tmp_path / "a.xlsx")


def test_what_is_no_coefficient_file_is_refused(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)))
    for path, message in [
        ("a.png", "neither text"),
        ("absent", "Cannot read"),
        ("", "Cannot read"),
    ]:
        with pytest.raises(InputError, match=message):
            read_coefficients(tmp_path / path)
