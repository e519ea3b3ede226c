"""A program written against a release still does its job."""

import json
import subprocess
import sys
from pathlib import Path

from pytest import approx

from tests.support.air import COLD_EXIT_CO
from tests.support.park import ENTRY_CO


def test_that_of_8a7e12a(tmp_path):
    command = [sys.executable, "-m", "tests.releases.program_8a7e12a", tmp_path]
    assert json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2])) == {
        "factors": ["0337", 4],
        "type": ["parking", None],
        "event": approx(ENTRY_CO),
        "plan": approx(COLD_EXIT_CO / 3600),
        "fault": [True, True],
        "outcome": [1, 1, 1, "unknown_vehicle"],
        "file": {"accepted": 1, "duplicates": 0, "rejected": 0, "skipped": 0},
        "posted": 1,
        "grams": approx(3 * ENTRY_CO),
        "peak": approx(2 * ENTRY_CO / 1200),
        "share": approx(3 * ENTRY_CO / 1000),
        "rejects": ["2", 1],
        "explained": "1",
        "workbook": "PK",
        "recalculated": [1, approx(ENTRY_CO)],
        "mixed": {},
        "changed": True,
        "scraped": True,
        "copied": approx(4 * ENTRY_CO),
    }
