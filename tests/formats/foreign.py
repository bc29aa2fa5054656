"""Files laid out as MATLAB and Excel save them."""

import h5py
import numpy as np
import openpyxl


def save_mat_73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _store(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def _store(group, name, value):
    if isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for key, member in value.items():
            _store(item, key, member)
    elif isinstance(value, str):
        codes = np.array([[ord(letter)] for letter in value], dtype=np.uint16)
        item, kind = group.create_dataset(name, data=codes), "char"
    elif np.asarray(value).dtype.hasobject:
        cells = group.file.require_group("#refs#")
        references = [[_store(cells, f"{name}{i}", cell).ref] for i, cell in enumerate(value)]
        item, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
    else:
        columns = np.ascontiguousarray(np.atleast_2d(value).T)
        if columns.dtype.kind == "c":
            columns = columns.view([("real", "f8"), ("imag", "f8")])
        item, kind = group.create_dataset(name, data=columns, compression="gzip"), "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
