"""Matrices as bytes: a count of rows, a bit for each cell, then the cells that are not zero.

A large one is that, compressed, after four bytes of 255.
"""

import cramjam
import numpy as np

from services.figures.series import Floats

CELL = np.dtype([("series", "<u4"), ("amount", "<f8")])
"""What an event added to one series. An event's `cells` column is an array of these."""
_COMPRESSED, _LARGE = b"\xff" * 4, 2048


def pack(matrix: Floats) -> bytes:
    flat = matrix.ravel()
    filled = flat != 0
    values: bytes = flat[filled.nonzero()[0]].astype("<f8", copy=False).tobytes()
    packed = len(matrix).to_bytes(4, "little") + np.packbits(filled).tobytes() + values
    return packed if len(packed) < _LARGE else _COMPRESSED + bytes(cramjam.snappy.compress_raw(packed))


def unpack(packed: bytes, rows: int, columns: int) -> Floats:
    """The rows that the packed matrix did not have yet are zeros."""
    if packed.startswith(_COMPRESSED):
        packed = bytes(cramjam.snappy.decompress_raw(memoryview(packed)[4:]))
    size = (int.from_bytes(packed[:4], "little") * columns + 7) // 8
    filled = np.unpackbits(np.frombuffer(packed, np.uint8, size, 4)).view(np.bool_)
    flat = np.zeros(rows * columns)
    flat[filled.nonzero()[0]] = np.frombuffer(packed[4 + size :], "<f8")
    return flat.reshape(rows, columns)
