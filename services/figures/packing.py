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
    filled = matrix != 0
    values: bytes = matrix[filled].astype("<f8", copy=False).tobytes()
    packed = len(matrix).to_bytes(4, "little") + np.packbits(filled).tobytes() + values
    return packed if len(packed) < _LARGE else _COMPRESSED + bytes(cramjam.snappy.compress_raw(packed))


def unpack(packed: bytes, into: Floats) -> None:
    """Fill a matrix of zeros, which may have more rows than the packed one had."""
    if packed.startswith(_COMPRESSED):
        packed = bytes(cramjam.snappy.decompress_raw(memoryview(packed)[4:]))
    rows = int.from_bytes(packed[:4], "little")
    cells = rows * into.shape[1]
    size = (cells + 7) // 8
    filled = np.unpackbits(np.frombuffer(packed, np.uint8, size, 4), count=cells).view(np.bool_)
    into[:rows][filled.reshape(rows, into.shape[1])] = np.frombuffer(packed, "<f8", offset=4 + size)
