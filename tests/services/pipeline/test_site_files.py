"""Site files and the ledger: stale copies, edits back, and keeping in step."""

import os
import threading
import time

import pytest

from services.editing.editor import Editor
from services.editing.edits import Edit
from services.editing.history import site_file
from services.ledger.sites import stored_sites
from services.pipeline import publish
from services.pipeline.publish import SiteFiles, publish_sites
from services.site import files as site_files
from services.site.errors import SiteError
from services.site.files import load_sites
from tests.support.park import ENTRY_CO, PARK, Park, entry

LONGER = PARK.replace("entry_km = 0.2", "entry_km = 1.0")
FURTHER = [Edit(["sources", "yard", "entry_km"], 2.0)]


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        yield park


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "site.toml").write_text(PARK)
    return path


def served(park, path):
    files = SiteFiles([path], park.ledger, in_step=True)
    files.refresh()
    return files


def current(park):
    return park.ask(site_file, "park").text


def ingest(park, path):
    return publish_sites(park.ledger, load_sites([path]))


def test_a_stale_copy_keeps_the_current_version_and_says_so(db, path):
    with Park(db) as park:
        files = served(park, path)
        (early := path.with_name("early.txt")).write_text(PARK)
        assert ingest(park, early) == []
        path.write_text(LONGER)
        files.refresh()
        (late := path.with_name("late.txt")).write_text(PARK)
        for copy in (early, late):
            (notice,) = ingest(park, copy)
            assert (notice.code, current(park)) == ("stale_site_file", LONGER)
        late.write_text(PARK + "# Meant.\n")
        assert ingest(park, late) == []
        assert current(park) == PARK + "# Meant.\n"


@pytest.mark.parametrize("live", [True, False])
def test_a_file_can_be_edited_back_even_from_an_old_backup(park, path, live):
    files = served(park, path)
    (backup := path.with_name("backup")).write_text(PARK)
    os.utime(backup, (1, 1))
    for step, text in ((lambda: path.write_text(LONGER), LONGER), (lambda: backup.replace(path), PARK)):
        step()
        files.refresh() if live else ingest(park, path)
        assert current(park) == text


def test_an_edit_on_the_page_reaches_the_file_now_or_at_the_next_start(park, path):
    path.write_bytes(("# Парк\n" + PARK).replace("\n", "\r\n").encode("cp1251"))
    Editor(park.ledger, served(park, path)).edit("park", FURTHER)
    assert path.read_bytes() == current(park).replace("\n", "\r\n").encode()
    assert "# Парк" in current(park) and "entry_km = 2.0" in current(park)
    Editor(park.ledger).put("park", LONGER)
    assert served(park, path).fault_of("park") is None
    assert path.read_text() == current(park) == LONGER


def test_the_page_edits_on_top_of_what_the_file_has_just_come_to_say(park, path):
    editor = Editor(park.ledger, served(park, path))
    path.write_text(PARK.replace("0.03", "0.05"))
    editor.edit("park", FURTHER)
    assert "0.05" in path.read_text() and "entry_km = 2.0" in path.read_text()


def test_a_broken_edit_shows_and_is_kept_when_the_page_writes_over_it(park, path):
    files = served(park, path)
    path.write_text(broken := PARK.replace('"open"', '"roofed"'))
    files.refresh()
    assert "sources.yard.storage" in files.fault_of("park")
    (notice,) = Editor(park.ledger, files).edit("park", FURTHER).warnings
    (aside,) = path.parent.glob("*.broken")
    assert (aside.name in notice, aside.read_text(), files.fault_of("park")) == (True, broken, None)


def test_a_file_that_undoes_the_page_s_edit_says_so(park, path):
    ingest(park, path)
    Editor(park.ledger).edit("park", FURTHER)
    path.write_text(LONGER)
    (notice,) = ingest(park, path)
    assert "replaces version 2" in notice


def test_a_file_that_cannot_be_written_is_shown_to_be_behind(park, path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    files = served(park, path)
    with monkeypatch.context() as patch:
        patch.setattr(publish, "write_site", refuse)
        assert "cannot be written" in Editor(park.ledger, files).edit("park", FURTHER).warnings[0]
        assert "cannot be written" in served(park, path).fault_of("park")
    files.refresh()
    assert (path.read_text(), files.fault_of("park")) == (current(park), None)


def test_a_site_whose_file_takes_another_id_is_retired_until_it_comes_back(park, path):
    files = served(park, path)
    for text, retired in ((PARK.replace('"park"', '"depot"'), ["park"]), (PARK, ["depot"])):
        path.write_text(text)
        files.refresh()
        assert [each.id for each in park.ask(stored_sites) if each.retired] == retired
        assert not files.sites.keys() & retired


def test_a_half_written_file_is_not_counted_by(park, path, monkeypatch):
    files, now = served(park, path), [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    for now[0], text in (
        (1.0, LONGER[: LONGER.index("[sources.to]")]),
        (2.5, None),
        (2.6, LONGER),
        (4.0, None),
    ):
        if text:
            path.write_text(text)
        assert not files.refresh(settled=True)
    now[0] = 4.7
    assert [site.text for site in files.refresh(settled=True)] == [LONGER]


def test_rejects_are_tried_again_when_the_site_changes(park, path):
    path.write_text(PARK.replace("АВ 1234-7", "ЕК 1"))
    files = served(park, path)
    assert park.send(entry()) == (0, 0, 1)
    path.write_text(PARK + "# Mended.\n")
    files.refresh()
    assert (park.co(), park.rejects()) == (pytest.approx(ENTRY_CO), [])


def test_a_mistyped_code_goes_with_its_line(park):
    park.send(entry())
    park.publish(PARK + '[substances.NO2]\nname = "x"\ncode = "0310"')
    assert park.totals(pollutant="NO2")[0]["code"] == "0310"
    park.publish(PARK)
    assert park.totals(pollutant="NO2")[0]["code"] == "0301"


def test_a_name_that_no_file_can_have_is_a_fault_like_another(park, path):
    files = served(park, path)
    path.write_text(PARK.replace("[site]", '[site]\nvehicles_file = "a\\u0000b"'))
    files.refresh()
    assert "site.vehicles_file" in files.fault_of("park")


def test_a_register_that_was_missing_is_watched_for(park, path):
    files = served(park, path)
    path.write_text(PARK.replace("[site]", '[site]\nvehicles_file = "fleet.csv"'))
    files.refresh()
    assert "fleet.csv" in files.fault_of("park")
    assert not files.refresh()
    path.with_name("fleet.csv").write_text("vehicle,group\n77,bus\n")
    assert [site.register for site in files.refresh()] == [{"77": "bus"}]


def test_the_reloading_thread_outlives_an_unforeseen_error_and_shows_it(park, path, monkeypatch):
    def until(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    files, stop = served(park, path), threading.Event()
    monkeypatch.setattr("services.site.watched.SETTLE_SECONDS", 0)
    threading.Thread(target=files.keep_refreshing, args=[stop, 0.01], daemon=True).start()
    with monkeypatch.context() as patch:
        patch.setattr(publish, "read_unchecked", lambda path: 1 / 0)
        path.write_text(LONGER)
        until(lambda: files.failure)
    until(lambda: not files.failure)
    stop.set()
    assert current(park) == LONGER


def test_files_that_the_ledger_has_are_not_loaded_again(park, path, monkeypatch):
    served(park, path)
    monkeypatch.setattr(site_files, "build_site", None)
    assert list(served(park, path).sites) == ["park"]


def test_a_folder_s_new_file_shows_its_fault_and_a_removed_one_is_no_longer_served(park, path):
    files = served(park, path.parent)
    (second := path.with_name("second.toml")).write_text(PARK)
    files.refresh()
    assert ["is also the id in" in fault for fault in files.stray_faults()] == [True]
    second.unlink()
    path.unlink()
    files.refresh()
    assert (files.stray_faults(), files.path_of("park"), current(park)) == ([], None, PARK)


def test_a_start_among_many_files_reads_only_those_that_may_have_changed(db, tmp_path, monkeypatch):
    monkeypatch.setattr(publish, "_AT_ONCE", 2)
    (folder := tmp_path / "sites").mkdir()
    (register := folder / "fleet.csv").write_text("vehicle,group\n")
    for each in ("spare", "used"):
        (folder / each).mkdir()
        (folder / each / "fleet.csv").write_text(f"vehicle,group\n{each},bus\n")
    (kept := folder / "парк.csv").write_text("vehicle,group\n")
    registers = {"listed": "fleet.csv", "moved": "used/fleet.csv", "kept": kept.name}
    texts = {site: PARK.replace('id = "park"', f'id = "{site}"') for site in ("same", "edited", *registers)}
    texts |= {s: texts[s].replace("[site]", f'[site]\nvehicles_file = "{n}"') for s, n in registers.items()}
    for site, text in texts.items():
        (folder / f"{site}.toml").write_text(text, encoding="utf-8")
    with Park(db) as park:
        served(park, folder)
        before, read = (edited := folder / "edited.toml").stat(), []
        edited.write_text(texts["edited"].replace("entry_km = 0.2", "entry_km = 1.0"))
        os.utime(edited, ns=(before.st_atime_ns, before.st_mtime_ns))
        register.write_text("vehicle,group\nZZ 1,bus\n")
        (folder / "used").rename(folder / "old")
        (folder / "spare").rename(folder / "used")
        monkeypatch.setattr(
            publish, "read_unchecked", lambda path: read.append(path.stem) or site_files.read_unchecked(path)
        )
        files = served(park, folder)
        assert set(read) == set(texts) - ({"same", "kept"} if os.name == "posix" else set())
        assert park.send(entry(site="moved", vehicle="spare"))[0] == 1
        park.send(entry(site="same"), entry(site="edited"), entry(site="listed", vehicle="ZZ 1"))
        found = {row["site"]: row["grams"] for row in park.totals(pollutant="CO")}
        assert found == pytest.approx(
            {"same": ENTRY_CO, "edited": 5.1 * 1.0 + 3.5, "listed": ENTRY_CO, "moved": ENTRY_CO}
        )
        (folder / "same.toml").write_text(texts["same"] + "# Edited.\n")
        kept.write_text("vehicle,group\nZZ 2,bus\n")
        assert [site.id for site in files.refresh()] == ["kept", "same"]
        (folder / "twin.toml").write_text(texts["same"] + "# Edited.\n")
        with pytest.raises(SiteError, match="is also the id in"):
            served(park, folder)


def test_a_folder_swapped_for_an_older_one_is_read_though_its_register_stays(db, tmp_path, monkeypatch):
    monkeypatch.setattr(publish, "_AT_ONCE", 1)
    text = PARK.replace("[site]", '[site]\nvehicles_file = "../fleet.csv"')
    for name, km in (("staged", "1.0"), ("sites", "0.2")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "park.toml").write_text(text.replace("entry_km = 0.2", f"entry_km = {km}"))
        (tmp_path / name / "other.toml").write_text(PARK.replace('id = "park"', 'id = "other"'))
    (register := tmp_path / "fleet.csv").write_text("vehicle,group\n")
    os.utime(register, (later := time.time() + 60, later))
    with Park(db, None) as park:
        served(park, tmp_path / "sites")
        (tmp_path / "sites").rename(tmp_path / "earlier")
        (tmp_path / "staged").rename(tmp_path / "sites")
        served(park, tmp_path / "sites")
        park.send(entry())
        assert park.co() == pytest.approx(5.1 * 1.0 + 3.5)
