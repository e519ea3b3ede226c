"""The command among closed pipes, Ctrl-C, read-only folders and typing slips."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from pytest import approx

from services.cli import main
from services.errors import CannotRun, Unavailable
from services.ledger.ledger import Ledger
from services.queries.selection import Selection
from services.queries.totals import totals
from tests.support.command import COMMAND, depotair
from tests.support.park import ENTRY_CO, Park, entry


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_quiet_and_is_not_taken_for_rejects(unbuffered):
    read, write = os.pipe()
    os.close(read)
    with os.fdopen(write, "wb") as pipe:
        done = subprocess.run(
            [*COMMAND, "init", "--out", "-"],
            stdout=pipe,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        )
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_while_the_command_loads_gives_no_traceback():
    script = (
        f"import os, {main.__name__} as m; m.import_module = lambda name: os.kill(os.getpid(), 2); m.main()"
    )
    done = subprocess.run([COMMAND[0], "-c", script, "totals"], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@contextmanager
def read_only(folder):
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)  # No folder is read-only to root.
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


def add(path, event):
    park = Park(path)
    park.send(event)
    park.ledger.close()


def co(db):
    return sum(row["grams"] for row in totals(db, Selection(pollutant="CO")))


@pytest.fixture
def archive():
    # Not tmp_path, whose parents only their owner may enter.
    with TemporaryDirectory() as folder:
        add(path := Path(folder, "ledger.db"), entry())
        yield path


def test_a_ledger_in_a_read_only_folder_can_be_read_but_not_written(archive):
    with read_only(archive.parent), Ledger(archive) as ledger:
        with ledger.reading() as db:
            assert co(db) == approx(ENTRY_CO)
        with pytest.raises(Unavailable, match="readonly"), ledger.writing() as db:
            db.run("DELETE FROM blocks")
        with pytest.raises(CannotRun, match="folder is read-only"):
            Ledger(archive.with_name("new.db"), create=True)


def test_a_reader_without_locks_refuses_an_answer_that_a_writer_may_have_torn(archive):
    with read_only(archive.parent):
        ledger = Ledger(archive)
    with ledger:
        with pytest.raises(Unavailable, match="written to"), ledger.reading():
            add(archive, entry("2"))
        with ledger.reading() as db:
            assert co(db) == approx(2 * ENTRY_CO)


def test_a_misspelt_filter_is_pointed_out_beside_empty_json(archive):
    done = depotair("totals", "--db", archive, "--source", "Yard", "--format", "json")
    assert (done.stdout.strip(), "choose from yard" in done.stderr) == ("[]", True)
