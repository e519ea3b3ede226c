"""The page in Chromium. One bus returning emits 5.1 * 0.2 + 3.5 = 4.52 g of CO."""

import re

from playwright.sync_api import expect

from services.ledger import kafka
from services.pipeline.publish import SiteFiles
from tests.support.browser import PHONE, overflow, settled
from tests.support.park import PARK, at, entry
from tests.support.servers import wait_until

LIMITS = """
[[limits]]
pollutant = "CO"
tonnes_per_year = 0.001
grams_per_second = 0.03
"""


def january(park, more=""):
    """Ten buses at 08:00 on the 15th, and five at 17:00 on the 20th."""
    park.publish(PARK + LIMITS + more)
    park.send(entry("a", count=10), entry("b", "2026-01-20T17:00:00", count=5))


def tile(page, key):
    return page.locator(f"#tiles [data-key='{key}']")


def refresh(page):
    """Let the pause before the next refresh pass."""
    settled(page)
    page.clock.fast_forward(61_000)


def test_an_old_ledger_opens_on_its_last_month_with_totals_peaks_and_limits(park, visit):
    january(park)
    park.now = at("2031-03-01T12:00:00")
    page = visit()
    expect(page.locator("#period")).to_have_value("2026-01")
    expect(tile(page, "total")).to_contain_text("67.8 g")  # 15 * 4.52
    expect(tile(page, "20m")).to_contain_text("0.03767 g/s")  # 45.2 / 1200
    expect(tile(page, "20m")).to_contain_text("15 Jan, 07:41–08:01")
    expect(tile(page, "20m")).to_contain_text("126 % of limit")  # 0.03767 / 0.03
    expect(tile(page, "1h")).to_contain_text("0.01256 g/s")  # 45.2 / 3600
    expect(tile(page, "year")).to_contain_text("6.8 %")  # 67.8 / 1000
    expect(page.locator("#rates .legend .limit")).to_have_text("20-minute limit 0.03 g/s")
    expect(page.locator("#substances [data-key=CO]")).to_contain_text("Carbon monoxide 033767.8 g")
    expect(page.locator("#sources [data-key=yard]")).to_contain_text("67.8 g100 %")
    expect(page.locator("#limits")).to_contain_text("1 episode above the limit, 20 min")
    expect(page.locator("#heatmap .hot")).to_have_count(2)
    page.hover("#heatmap [data-day='2026-01-20'] .hot")
    expect(page.locator("#heatmap .hint")).to_have_text("20 Jan 2026, 17:00–18:00: 22.6 g")

    # The limit is a red line across the canvas, under the peak's mark and above the hourly one's.
    line = page.evaluate("""() => {
        const canvas = document.querySelector("#rates canvas"), { width, height } = canvas;
        const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
        const reds = Array(height).fill(0);
        for (let i = 0; i < data.length; i += 4)
            reds[Math.floor(i / 4 / width)] += data[i] > 180 && data[i + 1] < 90;
        return canvas.getBoundingClientRect().top + reds.findIndex((count) => count > width / 3);
    }""")
    short, hour = (page.locator(f".peak.w{window}").bounding_box()["y"] + 12 for window in ("20m", "1h"))
    assert abs((line - short) / (hour - short) - (0.03767 - 0.03) / (0.03767 - 0.01256)) < 0.02


def test_a_peak_a_point_and_an_hour_each_lead_to_their_events_and_formulas(park, visit):
    january(park)
    page = visit()
    drawer = page.locator("#explain")
    page.click(".peak.w20m")
    expect(drawer.locator(".headline")).to_have_text("0.03767 g/s15 Jan 2026, 07:41–08:01 · 45.2 g · 1 event")
    expect(drawer.locator("[data-list=vehicles]")).to_contain_text("АВ 1234-7")
    drawer.locator("[data-list=events] button").click()
    expect(drawer.locator(".emission[open] pre")).to_contain_text("= 45.2 g")
    expect(drawer.locator(".emission[open] table")).to_contain_text("table 2.14")
    drawer.get_by_label("Back").click()
    expect(drawer.locator(".headline")).to_be_visible()
    page.keyboard.press("Escape")

    plot = page.locator("#rates .u-over")
    plot.click(position={"x": plot.bounding_box()["width"] * (19 * 24 + 17) / (31 * 24) + 3, "y": 30})
    expect(drawer.locator(".headline")).to_contain_text("0.01883 g/s20 Jan 2026, 16:41–17:01")  # 22.6 / 1200
    drawer.get_by_label("Close").click()

    page.click("#heatmap [data-day='2026-01-20'] .hot")
    expect(drawer.locator(".headline")).to_contain_text("20 Jan 2026, 17:00–18:00 · 22.6 g")


def test_the_url_holds_the_view_and_back_returns(park, visit):
    january(park)
    park.publish(PARK.replace('"park"', '"another"'))
    page = visit("/?site=park&period=2026-01-20&source=yard&pollutant=0337")
    expect(tile(page, "total")).to_contain_text("22.6 g")
    page.click("#grains [value=quarter]")
    expect(tile(page, "total")).to_contain_text("67.8 g")
    page.click("#substances [data-key=NO2]")
    expect(page).to_have_url(re.compile(r"\?site=park&period=2026-Q1&source=yard&pollutant=NO2$"))
    page.click("#earlier")
    expect(page.locator("#rates")).to_contain_text("Nothing was recorded in this period")
    page.click("[data-key=latest]")
    expect(page.locator("#period")).to_have_value("2026-Q1")
    page.go_back()
    expect(page.locator("#period")).to_have_value("2025-Q4")
    page.select_option("#site", "another")
    expect(page.locator("#rates")).to_contain_text("No events yet")
    page.goto(page.server.url + "/?site=nowhere&period=2026-02-30&source=no&pollutant=XX")
    expect(page.locator("#notices .notice")).to_contain_text(["“nowhere”", "“2026-02-30”", "“no”", "“XX”"])


def test_new_events_appear_and_an_outage_is_shown_until_it_ends(park, visit):
    park.send(entry("a", "2026-06-15T11:00:00"))
    page = visit()
    expect(page.locator("#pulse")).to_have_text("Live · 12:00")
    park.send(entry("b", "2026-06-15T11:59:00", count=9))
    refresh(page)
    expect(page.locator(".peak.w20m")).to_have_text("0.0339 g/s")  # 9 * 4.52 / 1200
    expect(tile(page, "total")).to_contain_text("45.2 g")

    page.server.stop()
    refresh(page)
    expect(page.locator("#notices")).to_contain_text(
        "cannot be reached. The figures are as of 15 Jun 2026, 12:00"
    )
    page.select_option("#pollutant", "NO2")
    expect(page.locator("#pollutant")).to_have_value("CO")  # The figures are still those of CO.
    expect(tile(page, "total")).to_contain_text("45.2 g")
    page.server.start()
    refresh(page)
    expect(page.locator("#notices")).to_be_empty()
    expect(page.locator("#pollutant")).to_have_value("NO2")


def test_a_mixed_ledger_missing_rates_and_a_failed_query_are_all_shown(park, visit):
    park.publish(PARK + LIMITS)
    park.send(entry(estimated="the gate was dead"))
    park.publish(PARK.replace("entry_km = 0.2", "entry_km = 0.3") + LIMITS)
    page = visit()
    expect(page.locator("#notices")).to_contain_text("The ledger is mixed.")
    expect(tile(page, "total")).to_contain_text("4.52 g")
    expect(page.locator("#warnings summary")).to_have_text(
        "Part of the total rests on values that are: estimated"
    )
    for panel in ("tiles", "rates", "sources", "limits", "heatmap"):
        expect(page.locator(f"#{panel}")).to_contain_text("No rate data")
    page.route("**/v1/heatmap?*", lambda route: route.fulfill(status=500, json={"detail": "it broke"}))
    refresh(page)
    expect(page.locator("#heatmap")).to_have_text("This could not be loadedit broke")
    expect(tile(page, "total")).to_contain_text("4.52 g")


def test_russian_on_a_phone_with_a_failed_check_and_rejects(park, visit):
    january(park, '[sources.smoke]\ntype = "smoke_test"')
    readings = {
        "eco_class": 3,
        "mileage_km": 320_000,
        "turbo": True,
        "readings_per_m": [1.02, 1.10, 1.05, 1.07],
    }
    park.send(entry("s", source="smoke", type="smoke_test", **readings), entry("x", vehicle="ХХ 1"), b"{")
    page = visit(locale="ru-RU", **PHONE)
    expect(tile(page, "20m")).to_contain_text("0,03767 г/с")
    expect(page.locator("#substances")).to_contain_text("Углерода оксид")
    expect(page.locator("#checks")).to_contain_text("дымность 1,06 м⁻¹ (норма ≤ 0,96)", ignore_case=True)
    expect(page.locator("#rejects")).to_contain_text("ТС нет в реестре")
    expect(page.locator("#heatmap .hot")).to_have_count(2)
    cell = page.locator("#heatmap .hot").first.bounding_box()
    assert (cell["width"], cell["height"], overflow(page)) == (24, 24, 0)
    page.tap(".peak.w20m")
    expect(page.locator("#explain .headline")).to_contain_text("45,2 г · 1 событие")
    page.tap("#explain .close")
    page.tap("#checks button.row")
    expect(page.locator("#explain")).to_contain_text("Заключение Не пройдена")
    page.tap("#explain .close")
    page.evaluate("document.body.style.zoom = 1.6; scrollTo(0, 0)")  # As a phone does for large text.
    expect(page.locator("#languages [value=ru]")).to_be_in_viewport(ratio=1)
    page.tap("#languages [value=en]")
    expect(page.locator("#rejects")).to_contain_text("unknown vehicle 'ХХ 1'")


def test_a_failure_that_a_retest_cleared_is_still_listed_in_its_period(park, visit):
    park.publish(PARK + '[sources.smoke]\ntype = "smoke_test"')
    test = {"source": "smoke", "type": "smoke_test", "eco_class": 3, "mileage_km": 320_000, "turbo": True}
    park.send(
        entry("1", readings_per_m=[1.5] * 4, **test),
        entry("2", "2026-01-16T08:00:00", readings_per_m=[0.5] * 4, **test),
    )
    panel = visit().locator("#checks")
    expect(panel).to_contain_text("January 2026: 2 checks, 1 failedNothing needs attention")
    expect(panel.locator(".earlier")).to_contain_text("15 Jan 2026smoke 1.5 1/m (must be ≤ 0.96)")


def test_names_stay_text(park, visit):
    markup = "<b id=bold>=1+1</b>"
    named = PARK.replace('id = "park"', f'id = "park"\nname = "{markup}"')
    park.publish(named.replace("[sources.yard]", f'[sources.yard]\nname = "{markup}"'))
    park.send(entry(markup, vehicle=markup, group="bus"), entry("x", vehicle=markup))
    page = visit()
    page.click(".peak.w20m")
    page.click("[data-list=events] button")
    for place in ("h1", "#sources", "#rejects", "#explain .facts", "#explain header"):
        expect(page.locator(place)).to_contain_text(markup)
    expect(page.locator("#bold")).to_have_count(0)


def test_the_api_documentation_works_offline(visit):
    page = visit("/docs")
    expect(page.locator("[data-path='/v1/upload']")).to_be_visible()


def test_a_peak_is_held_against_the_limit_of_its_own_day(park, visit):
    lowered = '[[changes]]\nfrom = 2026-01-18\nlimits = [{ pollutant = "CO", grams_per_second = 0.01 }]'
    park.publish(PARK + LIMITS.replace("0.03", "0.05") + lowered)
    park.send(entry("a", count=10), entry("b", "2026-01-20T17:00:00", count=5))
    peak = tile(visit(), "20m")
    expect(peak).to_contain_text("0.03767 g/s15 Jan")
    expect(peak.locator(".badge.good")).to_have_text("75 % of limit")  # 0.03767 / 0.05
    expect(peak.locator(".worse")).to_have_text("20 Jan: 0.01883 g/s, 188 % of limit")  # 22.6 / 1200 / 0.01


def test_an_episode_over_midnight_names_both_days(park, visit):
    park.publish(PARK + LIMITS)
    park.send(entry("a", "2026-01-15T23:50:00", count=10))
    expect(visit().locator("#limits .episode")).to_contain_text(
        re.compile(r"15 Jan, 23:\d\d – 16 Jan, 00:\d\d")
    )


def test_quick_choices_on_a_slow_link_all_hold_and_a_new_site_keeps_the_substance(park, visit):
    january(park)
    park.publish(PARK.replace('"park"', '"another"'))
    park.send(entry(site="another"))
    page = visit("/?site=park")
    settled(page)
    held = []
    page.route("**/v1/sites/*", lambda route: held.append(route))
    page.select_option("#pollutant", "NO2")
    page.click("#earlier")
    page.click("#earlier")
    page.select_option("#site", "another")
    wait_until(lambda: page.wait_for_timeout(10) or len(held) == 4, "each choice's request", 30)
    for route in reversed(held):
        route.continue_()
    expect(page.locator("h1")).to_have_text("another")
    expect(page).to_have_url(re.compile(r"\?site=another&period=2025-11&pollutant=NO2$"))


def test_an_open_day_has_no_future_follows_midnight_and_admits_a_hung_service(park, visit):
    park.send(entry("a", "2026-06-15T11:59:00"))
    page = visit("/?period=2026-06-15")
    plot, tip = page.locator("#rates .u-over"), page.locator("#rates .tip")
    hour = plot.bounding_box()["width"] / 24
    plot.hover(position={"x": 12.6 * hour, "y": 150})
    expect(tip).to_be_hidden()
    plot.hover(position={"x": 6 * hour, "y": 150})
    expect(tip).to_be_visible()
    park.send(entry("b", "2026-06-15T11:59:00"))
    refresh(page)
    expect(tile(page, "total")).to_contain_text("9.04 g")
    expect(page.locator(".peak.w20m")).to_have_text("0.007533 g/s")  # 9.04 / 1200
    expect(tip).to_be_visible()

    park.now = at("2026-06-16T00:00:30")
    refresh(page)
    expect(page.locator("#period")).to_have_value("2026-06-16")
    settled(page)
    held = []
    page.route("**/v1/sites/park?*", lambda route: held.append(route), times=1)
    with page.expect_request("**/v1/sites/park?*"):
        refresh(page)
    page.clock.fast_forward(11_000)
    expect(page.locator("#pulse")).to_have_text("No answer")
    for route in held:
        route.continue_()
    expect(page.locator("#pulse")).to_contain_text("Live")


def test_the_drawer_opens_vehicles_reaches_every_event_stays_fresh_and_closes_with_back(park, visit):
    park.publish(PARK.replace("[vehicles]", '[vehicles]\n"Б 2" = "bus"'))
    park.send(*(entry(str(number)) for number in range(60)), entry("other", vehicle="Б 2"))
    page = visit()
    drawer, headline = page.locator("#explain"), page.locator("#explain .headline")
    tile(page, "total").click()
    drawer.locator("[data-list=vehicles] button", has_text="АВ 1234-7").click()
    expect(headline).to_contain_text("271.2 gJanuary 2026 · 60 events")  # 60 * 4.52
    drawer.get_by_text("Show all").click()
    drawer.get_by_text("Show 10 others").click()
    expect(drawer.locator("[data-list=events] .leads")).to_have_count(60)
    park.send(entry("late"))
    refresh(page)
    expect(headline).to_contain_text("61 events")
    page.go_back()
    expect(headline).to_contain_text("62 events")
    page.go_back()
    expect(drawer).to_be_hidden()


def test_each_of_the_repeated_hours_is_a_cell_that_agrees_with_its_drawer_by_keyboard(park, visit):
    park.publish(PARK.replace("Europe/Minsk", "Europe/Berlin"))
    park.send(entry("a", "2025-10-26T02:30:00+02:00", count=2), entry("b", "2025-10-26T02:30:00+01:00"))
    page = visit()
    page.locator(".heat").focus()
    for grams in ("9.04 g", "4.52 g"):
        expect(page.locator("#heatmap .hint b")).to_have_text(grams)
        page.keyboard.press("Enter")
        expect(page.locator("#explain .headline")).to_contain_text(f"· {grams} ·")
        page.keyboard.press("Escape")
        expect(page.locator("#explain")).to_be_hidden()
        page.keyboard.press("ArrowDown")


def test_unlogged_fuel_lost_messages_and_a_broken_site_file_are_said_above_the_figures(park, visit, tmp_path):
    shunter = 'category = "locomotive"\nseries = "ЧМЭ3"\nwork = "yard_shunting"\nbasis = "duty_log"'
    text = PARK.replace("0.84", "0.84\nsulphur_pct = 0.05")
    (file := tmp_path / "park.toml").write_text(
        f'{text}[sources.traction]\ntype = "locomotives"\n[groups.shunter]\n{shunter}', encoding="utf-8"
    )
    files = SiteFiles([file], park.ledger)
    files.refresh()
    fuel = {"source": "traction", "type": "fuel_dispensed", "group": "shunter", "fuel": "diesel", "kg": 1000}
    park.send(entry(), entry("fuel", vehicle="ЧМЭ3-1", **fuel))
    lost = kafka.Gap("t", 0, "id", 0, "retention", 3, at("2026-01-10T00:00:00"), at("2026-01-11T00:00:00"), 0)
    with park.ledger.writing() as db:
        kafka.move(db, [kafka.Move(None, kafka.Position("t", 0, "id", 3, None, park.now), lost)])
    file.write_text(text.replace("size = 4", "size = 40"), encoding="utf-8")
    wait_until(lambda: [files.refresh(), files.fault_of("park")][1], "the edit to be noticed", 30)
    page = visit(files=files)
    expect(page.locator("#notices")).to_contain_text(
        re.compile(r"site file is broken.*groups\.bus\.size", re.S)
    )
    expect(page.locator("#warnings")).to_contain_text(
        re.compile(
            r"Kafka.*Fuel with no duty logs is not counted\. Carbon monoxide: about [\d.]+\skg is missing"
        )
    )
