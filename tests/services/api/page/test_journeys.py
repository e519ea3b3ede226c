"""Whole journeys in Chromium, on both stores. One bus returning emits 5.1 * 0.2 + 3.5 = 4.52 g of CO."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import english, press
from tests.support.first_run import first_run
from tests.support.park import entry

HEADINGS = "Когда;Машина;Куда\n"


@pytest.fixture
def store(db):
    return db


def choose(page, text, name="gate.csv"):
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def open_tab(page, name):
    page.locator("#tabs").get_by_role("link", name=name).click()


@pytest.mark.parametrize("park", [None], indirect=True)
def test_the_first_run_leads_to_a_report_in_russian_and_by_keyboard(park, visit, tmp_path):
    page, seen = visit(locale="ru-RU"), set()
    first_run(page, tmp_path, look=lambda: seen.update(english(page)))
    assert park.co() == pytest.approx(9.04)
    assert not seen
    page.get_by_role("link", name="Сформировать отчёт").click()
    with page.expect_download() as started:
        page.get_by_role("button", name="Скачать черновик").first.click()
    assert started.value.suggested_filename.endswith(".xlsx")


def test_an_odd_file_is_mapped_remembered_mended_replaced_and_undone(park, visit):
    page = visit("/?view=upload")
    outcome = page.locator(".outcome")
    choose(page, HEADINGS + "15.06.2025 08:00;АВ 1234-7;домой\n15.06.2025 09:00;ХХ 1;домой\n")
    for heading, field in (("Когда", "time"), ("Машина", "vehicle"), ("Куда", "type")):
        with page.expect_response("**/upload/preview?*"):
            page.get_by_label(f"What the column “{heading}” holds").select_option(field)
        expect(outcome.locator("progress")).to_have_count(0)
    page.get_by_label("Source, for every row").select_option("yard")
    expect(outcome.locator("progress")).to_have_count(0)
    page.get_by_label("домой").select_option("parking_entry")
    expect(outcome.locator(".counts dd")).to_have_text(["1", "0", "1", "0"])
    expect(outcome.get_by_role("row", name="Carbon monoxide")).to_contain_text("0 g4.52 g")
    assert park.co() == 0
    press(page, "Store")
    expect(outcome).to_contain_text("Dates: 15 Jun 2025")

    page.get_by_role("link", name="See the figures").click()
    expect(page.locator("#warnings")).to_contain_text("These figures are incomplete.")
    page.locator("#warnings").get_by_role("link", name="Mend the rejects").click()
    expect(page.locator("#unknown tbody")).to_contain_text("ХХ 11")
    page.get_by_label("Or a group").select_option("bus")
    press(page, "Add 1 vehicle to the register…")
    expect(page.get_by_role("dialog")).to_contain_text("1 reject will now be counted.")
    press(page, "Save")
    expect(page.locator("#view")).to_contain_text("Nothing was rejected")
    assert park.co() == pytest.approx(2 * 4.52)

    open_tab(page, "Imports")
    page.get_by_role("link", name="Replace…").click()
    choose(page, HEADINGS + "15.06.2025 08:05;АВ 1234-7;домой\n", "corrected.csv")
    expect(page.get_by_label("Mapping", exact=True)).to_have_value("gate")
    expect(outcome).to_contain_text("Earlier events that it withdraws: 1.")
    page.get_by_label("Replace the other vehicles too").check()
    expect(outcome).to_contain_text("Earlier events that it withdraws: 2.")
    press(page, "Store")
    expect(outcome).to_contain_text("Stored as import 2.")
    assert park.co() == pytest.approx(4.52)

    open_tab(page, "Imports")
    page.get_by_role("row", name="corrected.csv").get_by_role("button", name="Undo…").click()
    expect(page.get_by_role("dialog").get_by_role("row", name="Carbon monoxide")).to_contain_text(
        "4.52 g9.04 g"
    )
    press(page, "Undo it")
    expect(page.get_by_role("row", name="corrected.csv")).to_contain_text("Undone")
    assert park.co() == pytest.approx(2 * 4.52)


def test_a_source_is_changed_from_a_date_corrected_and_restored(park, visit):
    park.send(entry("1", "2025-06-15T08:00:00"), entry("2", "2025-08-15T08:00:00"))
    page = visit("/?view=sources")
    dialog, distance = page.get_by_role("dialog").last, page.get_by_label("Distance on entry")
    effect = dialog.get_by_role("row", name="Carbon monoxide")
    press(page, "yard")
    distance.fill("-1")
    press(page, "Continue")
    expect(distance).to_have_attribute("aria-invalid", "true")
    expect(distance).to_be_focused()
    distance.fill("0,4")  # 5.1 * 0.4 + 3.5 = 5.54 g
    press(page, "Continue")
    expect(effect).to_contain_text("9.04 g11.08 g")
    page.get_by_label("It applies from a date").check()
    page.get_by_label("First day").fill("2025-07-01")
    expect(effect).to_contain_text("9.04 g10.06 g")
    page.get_by_label("Your name").fill("Анна")
    press(page, "Save")
    expect(page.get_by_label("Settings in force")).to_have_value("2025-07-01")
    assert (park.co("2025-06"), park.co("2025-08")) == pytest.approx((4.52, 5.54))

    press(page, "yard")
    distance.fill("0.6")  # It corrects the dated change alone: 5.1 * 0.6 + 3.5 = 6.56 g
    press(page, "Continue")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert (park.co("2025-06"), park.co("2025-08")) == pytest.approx((4.52, 6.56))

    open_tab(page, "Versions")
    expect(page.locator("tbody tr").first).to_contain_text("Анна")
    page.get_by_role("button", name="Compare").first.click()
    expect(dialog.get_by_role("row", name="Distance on entry")).to_contain_text("from 1 Jul 20250.40.6")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Restore").last.click()
    expect(effect).to_contain_text("11.08 g9.04 g")
    press(page, "Save")
    expect(page.locator("#view tbody tr")).to_have_count(4)
    assert park.co() == pytest.approx(9.04)
