"""The sparse matrices that `scipy.sparse.save_npz` writes. Labels are positions from 0."""

from __future__ import annotations

from math import prod
from typing import BinaryIO

from mdbkit.core.errors import InputError, optional_library
from mdbkit.core.graph import Graph
from mdbkit.core.text import visible
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.source import Source


def read(source: Source) -> Graph:
    if not source.is_npz:
        raise source.error("it is not an .npz file.")
    optional_library("scipy")
    from scipy import sparse

    with source.open_seekable() as file:
        try:
            _check_sizes(file)
            matrix = sparse.load_npz(file)  # which unpickles nothing
            if hasattr(matrix, "check_format"):
                matrix.check_format()
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zipfile, NumPy and SciPy raise many types
            raise source.error(
                f"it is not a sparse matrix from SciPy's save_npz ({visible(error, 60)}). "
                "Pass a NumPy array from Python."
            ) from None
    source.check_declared(max(matrix.shape), 0, matrix.nnz, None)
    source.assumed["summary"] = "a SciPy sparse matrix"
    return Graph.from_matrix(matrix, min_weight=source.options.min_weight)


def _check_sizes(file: BinaryIO) -> None:
    """Refuse an array that is shorter than its header declares.

    NumPy allocates the declared size before it reads the array.
    """
    from zipfile import ZipFile

    from numpy.lib import format as npy

    with ZipFile(file) as archive:
        for item in archive.infolist():
            with archive.open(item) as part:
                is_first = npy.read_magic(part) == (1, 0)
                header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
                shape, _, kind = header(part)
            if prod(shape) * max(1, kind.itemsize) > item.file_size:
                raise ValueError(f"{item.filename} is shorter than it declares")
    file.seek(0)


READER = Reader(
    "npz",
    "A sparse matrix saved by SciPy.",
    read,
    detect=lambda source: source.is_npz,
    options=("min_weight",),
    priority=60,
)
