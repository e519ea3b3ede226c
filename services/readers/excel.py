"""Excel's own workbooks: xlsx and xlsb, and the xls of Excel 97."""

import io
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from services.readers import limits
from services.readers.cells import ERROR, look_of, text_of
from services.readers.errors import FileError
from services.readers.sheets import Book

_POLL_S = 0.1
_TOO_LARGE = (3, -6)
"""`xlsx_process.TOO_LARGE`, and the abort with which calamine meets the cap on memory."""


def read_xlsx(stream: IO[bytes], book: Book) -> None:
    command = [sys.executable, "-P", "-S", "-m", "services.readers.xlsx_process"]
    command += [str(limits.MAX_CELLS), str(limits.MAX_SHEET_ROWS)]
    here = str(Path(__file__).parents[2])
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([here, *filter(None, sys.path)])}
    with tempfile.TemporaryFile() as content, tempfile.TemporaryFile() as parts:
        shutil.copyfileobj(stream, content)
        content.seek(0)
        no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        with subprocess.Popen(
            command,
            stdin=content,
            stdout=parts,
            stderr=subprocess.PIPE,
            env=environment,
            creationflags=no_window,
        ) as run:
            try:
                complaint = _awaited(run)
            finally:
                run.kill()
        if run.returncode in _TOO_LARGE or (
            run.returncode and re.search("number overflow|limit exceeded", complaint)
        ):
            raise FileError(book.name, limits.too_many_cells())
        if run.returncode:
            raise ValueError(complaint.strip().rpartition("\n")[2].rpartition("Error: ")[2])
        size = parts.seek(0, os.SEEK_END)
        parts.seek(0)
        while parts.tell() < size:
            if isinstance(part := pickle.load(parts), tuple):
                book.sheet(part[0], part[1]).merges = part[2]
            else:
                for row in part:
                    book.add(*row)


def _awaited(run: "subprocess.Popen[bytes]") -> str:
    while True:
        with suppress(subprocess.TimeoutExpired):
            return run.communicate(timeout=_POLL_S)[1].decode(errors="replace")
        limits.check_wanted()


def read_xls(stream: IO[bytes], book: Book) -> None:
    """xlrd, unlike calamine, gives an xls sheet's outline and number formats."""
    import xlrd

    # 1С writes files whose sectors xlrd would call corrupt.
    workbook = xlrd.open_workbook(
        file_contents=stream.read(),
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    formats = {key: each.format_str or "" for key, each in workbook.format_map.items()}
    looks = [look_of(formats.get(style.format_key, "")) for style in workbook.xf_list]

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < 1e6:
            value = xlrd.xldate_as_datetime(value, workbook.datemode if value >= 2 else 0)
        return text_of(value, looks[cell.xf_index])

    for number in range(workbook.nsheets):
        source = workbook.sheet_by_index(number)
        sheet = book.sheet(source.name, hidden=bool(source.visibility))
        sheet.merges = [(top + 1, bottom, left) for top, bottom, left, _ in source.merged_cells]
        for index in range(0 if sheet.hidden else source.nrows):
            values = source.row_values(index)
            cells = ["" if each == "" else text(source.cell(index, at)) for at, each in enumerate(values)]
            book.add(index + 1, cells, getattr(source.rowinfo_map.get(index), "outline_level", 0))
        workbook.unload_sheet(number)
