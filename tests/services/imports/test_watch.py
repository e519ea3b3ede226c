"""Following a folder."""

import os
from pathlib import Path

import pytest

from services.errors import Unavailable
from services.imports import records
from services.imports.target import Target
from services.imports.watch import Watcher, files_in
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles
from tests.support.imports import SITE, counts, event, workbook

HEADER = "source,type,fuel,group,time,litres\n"
ROW = "pump,fuel_dispensed,diesel,bus,2026-01-15 08:00,125\n"


class Folder:
    def __init__(self, path, depot, settings=""):
        self.path, self.sink, self.now = path / "inbox", Pipeline(depot.ledger), 0
        self.path.mkdir(exist_ok=True)
        self.config = self.path / "site.toml"
        self.configure(settings)
        sites = SiteFiles([self.config], depot.ledger)
        sites.refresh()
        name = "m" if settings else None
        self.watcher = Watcher(
            [self.path],
            sites,
            lambda: Target.choose([*sites.sites.values()], None, name),
            self.sink,
            lambda: self.now,
        )

    def configure(self, settings):
        self.config.write_text(f"{SITE}\n[imports.m]\n{settings}", encoding="utf-8")

    def append(self, name, content):
        with (self.path / name).open("ab") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        return self.poll()

    def poll(self):
        return [counts(summary) for _, summary in self.watcher.poll()]


@pytest.fixture
def folder(tmp_path, depot):
    return Folder(tmp_path, depot)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", [HEADER + ROW * 2, f"{event(1)}\r\n{event(2)}\r\n"], ids=["csv", "jsonl"])
def test_a_file_written_a_few_bytes_at_a_time_counts_each_row_once(folder, depot, text, encoding):
    content = text.encode(encoding)
    polls = [
        each
        for start in range(0, len(content), 7)
        for each in folder.append("log", content[start : start + 7])
    ]
    assert polls == [(1, 0, 0, 0)] * 2
    assert set(depot.field("litres")) <= {125, None}


def test_a_last_line_without_an_end_waits_and_is_reported(folder, caplog):
    assert folder.append("a.csv", HEADER + ROW[:-2]) == []
    folder.now = 60
    assert folder.poll() == []
    assert "last line has no line end" in caplog.text


def test_line_numbers_carry_on_as_a_file_grows(folder, depot):
    assert folder.append("a.jsonl", f"{event(1)}\n{event(2)}") == [(2, 0, 0, 0)]
    assert folder.append("a.jsonl", "\nbroken\n") == [(0, 0, 1, 0)]
    assert depot.rejects[0][0].endswith("a.jsonl:3")


def test_a_replaced_file_is_read_from_its_start(folder):
    folder.append("a.jsonl", f"{event(1)}\n")
    (folder.path / "a.jsonl").write_text(f"{event(2)}\n{event(3)}\n", encoding="utf-8")
    assert folder.poll() == [(2, 0, 0, 0)]


def test_a_workbook_is_read_once_it_stops_changing(folder):
    content = workbook(Log=[HEADER.strip().split(","), ROW.strip().split(",")])
    assert folder.append("a.xlsx", content[:100]) == folder.append("a.xlsx", content[100:]) == []
    assert folder.append("~$a.xlsx", "lock") == [(1, 0, 0, 0)]
    assert folder.poll() == []


def test_rows_are_not_lost_while_the_ledger_is_down(folder, monkeypatch):
    def down(*_):
        raise Unavailable("down")

    with monkeypatch.context() as patch, pytest.raises(Unavailable):
        patch.setattr(folder.sink, "count", down)
        folder.append("a.csv", HEADER + ROW)
    assert folder.poll() == [(1, 0, 0, 0)]


def test_an_ambiguous_file_waits_for_the_site_file_to_decide(tmp_path, depot, caplog, monkeypatch):
    monkeypatch.setattr("services.site.watched.SETTLE_SECONDS", 0)
    folder = Folder(tmp_path, depot, "header = true")
    assert folder.append("a.csv", HEADER + ROW.replace("2026-01-15", "03/04/2026")) == []
    assert "date_order" in caplog.text
    assert folder.append("b.csv", HEADER + ROW) == [(1, 0, 0, 0)]
    folder.configure('date_order = "dmy"')
    assert folder.poll() + folder.poll() == [(1, 0, 0, 0)]
    assert depot.field("time")[1] == "2026-04-03T08:00:00"


def test_a_recorder_s_minute_fills_as_its_file_grows(tmp_path, depot):
    columns = 'time = { column = "t" }\nnotch = { column = "n" }\nsamples = { max_gap_s = 60 }'
    folder = Folder(tmp_path, depot, f'source = "traction"\nvehicle = "844"\n{columns}')
    assert folder.append("a.csv", "t,n\n2026-01-15 08:00:00,0\n2026-01-15 08:00:20,8\n") == [(2, 0, 0, 0)]
    assert folder.append("a.csv", "2026-01-15 08:01:10,8\n") == [(1, 0, 0, 0)]
    assert depot.seconds == {"00": {"idle": 20, "full": 40}, "01": {"full": 10}}


def test_windows_own_files_are_left_alone(folder):
    assert folder.append("desktop.ini", "[.ShellClassInfo]\n") == folder.append("Thumbs.db", b"\1\2") == []
    assert files_in(folder.path) == []


@pytest.mark.parametrize("stamps_tell", [True, False])
def test_a_change_in_the_middle_that_keeps_the_size_and_time_is_read(folder, depot, monkeypatch, stamps_tell):
    path, filler = folder.path / "a.jsonl", (" " * 50_000 + "\n") * 90
    folder.append(path.name, f"{event(1)}\n{filler}{event(2)}\n{filler}")
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b'"e2"', b'"e3"'))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    if not stamps_tell:
        stat, folder.now = Path.stat, 60
        monkeypatch.setattr(Path, "stat", lambda self, **how: before if self == path else stat(self, **how))
    assert folder.poll() == [(1, 1, 0, 0)]


def test_a_growing_file_is_one_import_and_a_restart_revives_nothing(tmp_path, folder, depot):
    folder.append("a.csv", HEADER + ROW)
    folder.append("a.csv", ROW + ROW.replace("bus", "tram"))
    assert [(each.accepted, each.rejected) for each in depot.read(records.imports)] == [(2, 1)]
    depot.undo(1)
    Folder(tmp_path, depot).poll()
    assert (depot.events, depot.rejects, len(depot.read(records.imports))) == ([], [], 1)
