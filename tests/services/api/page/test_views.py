"""The views that change a site or its data, in Chromium."""

import re
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from services.api.page.phrases import SCRIPTS
from services.api.tokens import Tokens
from tests.support.browser import PHONE, english, overflow, paste, press, settled
from tests.support.park import PARK, entry

READ, WRITE, ADMIN = "r" * 16, "w" * 16, "a" * 16
CSV = "time,type,source,vehicle\n2026-01-15 08:00,parking_entry,yard,АВ 1234-7\n"
WELDING = '[sources.weld]\ntype = "welding"\nelectrode = "АНО-4"\n'


def settings(page, site="park"):
    return tomllib.loads(page.request.get(f"{page.server.url}/v1/sites/{site}/file").text())


def save(page):
    press(page, "Save…")
    press(page, "Save")
    expect(page.locator("#toast")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)


def choose(page, text=CSV, name="gate.csv"):
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_limits_are_pasted_with_or_without_headings_and_a_fault_stands_at_its_cell(park, visit):
    page = visit("/?view=limits")
    paste(page.get_by_label("Substance, by name or code, 1"), "337\t0,5\t1 200,5\r\n0301\tмного\t\r\n")
    press(page, "Save…")
    wrong = page.get_by_label("Limit, g/s, 2")
    expect(wrong).to_have_attribute("aria-invalid", "true")
    wrong.fill("2,5E-03")
    paste(wrong, "Код\tНаименование вещества\tг/с\tт/год\n0330\tСера диоксид\t0,1\t0,2\n")
    expect(page.locator("#view")).to_contain_text("Limits read: 1.")
    page.get_by_role("link", name="Versions").click()
    press(page, "Cancel")  # Asked whether to leave without saving.
    save(page)
    assert settings(page)["limits"] == [
        {"pollutant": "CO", "grams_per_second": 0.5, "tonnes_per_year": 1200.5},
        {"pollutant": "NO2", "grams_per_second": 0.0025},
        {"pollutant": "SO2", "grams_per_second": 0.1, "tonnes_per_year": 0.2},
    ]


def test_the_register_is_searched_by_look_and_an_unknown_model_stands_at_its_row(park, visit):
    page = visit("/?view=fleet")
    press(page, "+ Add a row")
    paste(page.get_by_label("Number plate, 2"), "К 1\tМАЗ-203\t5\nК 2\tЛуноход\t5")
    press(page, "Save…")
    expect(page.locator(".grid .fault")).to_contain_text("Луноход")
    expect(page.get_by_label("Model or series, 3")).to_be_focused()
    press(page, "Remove row 3")
    page.get_by_label("Search").fill("ab1234")
    expect(page.locator(".grid [data-column=vehicle]")).to_have_count(1)
    save(page)
    assert settings(page)["vehicles"] == {"АВ 1234-7": "bus", "К 1": {"model": "МАЗ-203", "euro": 5}}


def test_the_file_shows_a_faults_line_and_anothers_edit_is_not_undone(park, visit):
    page = visit("/?view=file")
    text = page.get_by_role("textbox", name="Site file")
    text.fill(PARK.replace("size = 4", "size = "))
    press(page, "Save…")
    expect(page.get_by_role("alert")).to_contain_text("Line 13")
    park.publish(PARK + WELDING)
    text.fill(PARK + "# mine\n")
    press(page, "Save…")
    expect(page.locator("#view .notice.bad")).to_contain_text("changed")
    assert "weld" in settings(page)["sources"]


def test_every_source_types_form_gives_back_its_example_unchanged(park, visit):
    page = visit()
    altered = page.evaluate("""async () => {
        const load = (path) => import(`/static/js/${path}.js`);
        const [{ schemaForm }, { loadForms, sourceForm }, { same }] =
            await Promise.all(["form", "site/forms", "site/tree"].map(load));
        const all = await Promise.all((await loadForms()).sources.map(sourceForm));
        const kept = ({ schema, example }) => same(schemaForm(schema, example).read(), example);
        return [all.length > 50, all.filter((each) => !kept(each)).map((each) => each.type)];
    }""")
    assert altered == [True, []]


def test_typed_figures_are_counted_corrected_and_taken_back(park, visit):
    park.publish(PARK + WELDING)
    page = visit("/?view=figures&period=2026")
    march = page.get_by_label(re.compile("^Mar, weld")).first

    def iron():
        return sum(row["grams"] for row in park.totals("2026-03", pollutant="0123"))

    for typed, grams in (("10,5", 10.5 * 15.73), ("2", 2 * 15.73), ("", 0)):  # Table 3.6.1, АНО-4
        march.fill(typed)
        press(page, "Save…")
        with page.expect_response(lambda answer: answer.request.method == "GET" and "/figures" in answer.url):
            press(page, "Save")
        settled(page)
        assert iron() == pytest.approx(grams)


def test_a_gap_is_filled_and_a_reject_is_mended_or_dismissed(park, visit):
    days = [day for day in range(1, 31) if not 10 <= day <= 16]
    park.send(*(entry(str(day), f"2025-06-{day:02}T08:00:00") for day in days))
    park.send(entry("x", "2025-06-02T09:00:00", count=-3), b"{")
    page = visit("/?view=gaps&period=2025-06")
    press(page, "Fill with stand-ins…")
    press(page, "Fill it")
    expect(page.locator("#view")).to_contain_text("No gaps were found")
    assert park.co() == pytest.approx(30 * 4.52)

    page.get_by_role("link", name="Rejects").click()
    page.locator("[data-cause=invalid_field]").get_by_role("button", name="Mend…").click()
    count = page.get_by_role("dialog").get_by_label("How many")
    press(page, "Save")
    expect(count).to_have_attribute("aria-invalid", "true")
    count.fill("3")
    press(page, "Save")
    expect(page.locator("[data-cause]")).to_have_count(1)
    assert park.co() == pytest.approx(33 * 4.52)
    press(page, "Dismiss all")
    press(page, "Dismiss")
    expect(page.locator("#view")).to_contain_text("Nothing was rejected")


def test_back_asks_before_it_drops_an_edit(park, visit):
    page = visit("/?view=sources")
    page.locator('#tabs [data-key="file"]').click()
    page.locator("textarea").fill("# mine")
    page.evaluate("history.back()")
    press(page, "Cancel")
    expect(page.locator("textarea")).to_have_value("# mine")
    assert "view=file" in page.url
    page.evaluate("history.back()")
    press(page, "Leave")
    expect(page.locator("[data-view=sources]")).to_contain_text("yard")


def test_a_card_is_read_with_its_vehicle_a_multiplier_and_a_layout(park, visit):
    page = visit("/?view=upload")
    card = "Борт;АВ 1234-7\n\ntime;type;source;count\n2025|15|06 08:00;parking_entry;yard;1\n"
    page.set_input_files("input[type=file]", {"name": "a.csv", "mimeType": "", "buffer": card.encode()})
    expect(page.locator(".outcome")).to_contain_text("Most rows would be rejected.")
    for label, text in (("Layout of the date", "%Y|%d|%m %H:%M"), ("Multiply “count” by", "3")):
        page.get_by_label(label).fill(text)
        page.keyboard.press("Tab")
        expect(page.locator(".outcome progress")).to_have_count(0)
    press(page, "Take a value from above the table…")
    page.get_by_label("Its label in the file").fill("Борт")
    press(page, "Apply")
    expect(page.locator(".outcome").get_by_role("row", name="Carbon monoxide")).to_contain_text("13.56 g")
    press(page, "Store")
    expect(page.locator(".outcome")).to_contain_text("Stored as import")
    assert park.co("2025-06") == pytest.approx(3 * 4.52)


def test_an_unreadable_row_is_shown_as_the_file_has_it_and_its_type_is_asked(park, visit):
    page, row = visit("/?view=upload"), "31.06.2025 08:00;АВ 1234-7;въезд"
    log = f"Время;Госномер;Событие\n15.06.2025 08:00;АВ 1234-7;въезд\n{row}\n"
    page.set_input_files("input[type=file]", {"name": "a.csv", "mimeType": "", "buffer": log.encode()})
    press(page, "all the rows are of this source: yard")
    press(page, "Store")
    page.get_by_role("link", name="Mend the rejects").click()
    expect(page.locator("[data-cause]")).to_contain_text("Press “Mend…”")
    press(page, "Mend…")
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("pre")).to_have_text(row)
    dialog.get_by_label("Source").select_option("yard")
    expect(dialog.get_by_label("Type")).to_contain_text("—")
    dialog.get_by_label("Type").select_option("parking_entry")
    dialog.locator("[type=datetime-local]").first.fill("2025-06-30T08:00")
    press(page, "Save")
    expect(page.locator("#view")).to_contain_text("Nothing was rejected")
    assert park.co() == pytest.approx(2 * 4.52)


def test_an_upload_survives_a_file_saved_again_an_outage_and_a_slow_link(park, visit, tmp_path):
    page, file = visit("/?view=upload"), Path(tmp_path / "first.csv")
    outcome = page.locator(".outcome")
    file.write_text(CSV, encoding="utf-8")
    page.set_input_files("input[type=file]", file)
    expect(outcome).to_contain_text("What will change")
    file.write_text(CSV + "\n", encoding="utf-8")
    press(page, "Store")
    expect(outcome).to_contain_text("“first.csv” has been changed or moved since you chose it")

    page.set_input_files("input[type=file]", file)
    expect(outcome).to_contain_text("What will change")
    page.server.stop()
    press(page, "Store")
    expect(outcome).to_contain_text("cannot be reached")
    page.server.start()
    page.clock.fast_forward(61_000)
    expect(outcome).not_to_contain_text("cannot be reached")

    held = []
    page.route(re.compile(r"/v1/upload\?(?!.*dry_run)"), lambda route: held.append(route))
    press(page, "Try again")
    press(page, "Cancel")
    expect(outcome).to_contain_text("Cancelled.")
    assert park.co() == 0
    press(page, "Begin again")
    press(page, "Store")
    expect(outcome).to_contain_text("Uploading and counting")
    choose(page, CSV.replace("01-15", "02-20"), "second.csv")
    expect(page.locator(".upload", has_text="second.csv")).to_contain_text("What will change")
    held[-1].continue_()
    expect(page.locator(".upload", has_text="Stored as import")).to_contain_text(["first.csv"])


def test_signing_in_and_out_and_what_each_token_allows(park, visit):
    page = visit("/?view=upload", tokens=Tokens([READ], [f"park={WRITE}"], admin=[ADMIN]))

    def sign_in(token):
        page.get_by_label("Token", exact=True).fill(token)
        page.keyboard.press("Enter")

    sign_in(WRITE)
    expect(page.locator(".fault")).to_contain_text("a device's token")
    sign_in(READ)
    page.get_by_label("Write token").fill(WRITE)
    choose(page)
    press(page, "Store")
    expect(page.locator(".outcome")).to_contain_text("Stored as import 1.")

    page.get_by_role("link", name="Imports").click()
    press(page, "Undo…")
    sign_in(READ)
    expect(page.locator(".fault")).to_have_text("This token may only read.")
    sign_in(ADMIN)
    press(page, "Undo it")
    expect(page.locator("#view")).to_contain_text("Undone")
    press(page, "Sign out")
    expect(page.locator("h2")).to_have_text("Sign in to depotair")
    assert page.request.get(page.server.url + "/v1/sites").status == 401


def test_the_overview_puts_trouble_first_and_a_retired_site_is_no_longer_the_default(park, visit):
    park.publish(PARK.replace('"park"', '"another"'))
    park.send(entry(vehicle="ХХ 1"))
    page = visit("/?view=overview")
    expect(page.locator("tbody tr")).to_contain_text(["Rejects: 1", "Nothing needs attention"])
    page.goto(page.server.url + "/?view=settings")
    expect(page.locator("h1")).to_have_text("another")
    press(page, "Retire…")
    press(page, "Retire")
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.goto(page.server.url)
    expect(page.locator("h1")).to_have_text("park")


def test_a_mixed_ledger_is_recalculated_from_its_notice(park, visit):
    park.send(entry())
    park.publish(PARK.replace("entry_km = 0.2", "entry_km = 0.4"))
    page = visit()
    press(page, "Recalculate")
    expect(page.locator("#tiles")).to_contain_text("5.54 g")  # 5.1 * 0.4 + 3.5
    expect(page.locator("#notices")).to_be_empty()


def test_no_view_has_english_in_russian_or_is_wider_than_a_phone(park, visit):
    names = {"park": "парк", "yard": "двор", "terminus": "конечная", "pump": "колонка", "weld": "сварка"}
    text = PARK + WELDING + '[[limits]]\npollutant = "CO"\ntonnes_per_year = 1\ngrams_per_second = 0.001\n'
    text = text.replace("groups.bus", 'groups."автобус"').replace('7" = "bus"', '7" = "автобус"')
    for name, russian in names.items():
        text = re.sub(rf'(\[sources\.{name}\]|id = "{name}")', rf'\1\nname = "{russian}"', text)
    park.publish(text)
    park.send(entry(), entry("2", vehicle="ХХ 1"), entry("3", count=-1))
    page, faults = visit(locale="ru-RU", **PHONE), {}
    views = re.findall(
        r'^  view\([^,]+, "([\w-]+)"', (SCRIPTS / "views.js").read_text(encoding="utf-8"), re.M
    )
    parts = page.request.get(page.server.url + "/v1/forms").json()["sections"]
    drawers = ["explain=pollutant%3DCO", "explain=id%3D1%26first%3DCO"]
    assert len(views) > 15
    for query in [
        *(f"view={each}" for each in views),
        *(f"view=settings&part={each}" for each in parts),
        *drawers,
    ]:
        page.evaluate(
            "(url) => (history.pushState(null, '', url), dispatchEvent(new Event('popstate')))", f"/?{query}"
        )
        settled(page)
        expect(page.locator("progress, .failed")).to_have_count(0)
        if found := english(page, "park") or overflow(page):
            faults[query] = found
    assert not faults, "\n".join(map(str, faults.items()))


def test_a_dialog_asks_before_it_drops_what_was_typed(park, visit):
    page = visit()
    page.evaluate("""async () => {
        const [{ ask }, { h }] = [await import("/static/js/dialog.js"), await import("/static/js/dom.js")];
        history.pushState(null, "", "?view=sources");
        window.edit = () => void ask("Editing", h("input", { "aria-label": "Distance" }), "Save");
    }""")
    editing = page.get_by_role("dialog", name="Editing")
    question = page.get_by_role("dialog", name="Leave without saving?")
    page.evaluate("edit()")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)

    page.evaluate("edit()")
    page.get_by_label("Distance").fill("0,2")
    ways_out = (
        lambda: page.keyboard.press("Escape"),
        lambda: page.keyboard.press("Escape"),
        editing.get_by_role("button", name="Close").click,
        lambda: page.evaluate("history.back()"),
    )
    for leave in ways_out:
        leave()
        expect(question).to_be_visible()
        page.keyboard.press("Escape")
        expect(question).to_have_count(0)
        expect(page.get_by_label("Distance")).to_have_value("0,2")
    assert page.url.endswith("?view=sources")
    page.keyboard.press("Escape")
    question.get_by_role("button", name="Leave").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
