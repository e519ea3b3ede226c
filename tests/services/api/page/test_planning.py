"""The planning views, in Russian."""

import pytest
import yaml
from openpyxl import load_workbook
from playwright.sync_api import expect

from services.queries.selection import current_site
from services.site.air import RECEPTORS
from tests.deploy.compose import DEPLOY
from tests.support.air import AIR, exits, park_with, rate_limit
from tests.support.browser import english, press, settled

RUSH = ("06:00:10", "06:00:20", "06:10:30", "06:10:40")
OUR_NAMES = (
    "yard",
    "terminus",
    "pump",
    "park",
    "bus",
    "school",
    "air",
    "background",
    "limits",
    "site",
    "country",
)


@pytest.fixture(autouse=True)
def rush(park):
    header = 'country = "RU"\ncategory = 2'
    park.publish(park_with(AIR + rate_limit(4.5), header, yard="at = [0, 0]"))
    park.send(*exits(*RUSH))


def opened(visit, view):
    page = visit(f"/?view={view}&language=ru")
    settled(page)
    return page


def test_a_measure_opens_in_full_and_the_reader_tries_a_change_of_their_own(visit):
    page = opened(visit, "whatif")
    assert english(page, *OUR_NAMES, "fees", "tonnes_per_year", "true") == []
    page.get_by_role("button", name="Подогрев двигателей").click()
    # 4 exits of 103.14 g become 4 of 36.54 g.
    expect(page.get_by_role("row", name="Углерода оксид").first).to_contain_text("412,6 г146,2 г")
    page.go_back()
    press(page, "Проверить своё изменение")
    page.get_by_label("Условия хранения").select_option(label="закрытая отапливаемая")
    press(page, "Пересчитать")
    expect(page.get_by_role("row", name="Углерода оксид").first).to_contain_text("412,6 г45,68 г")


def test_a_plan_and_its_sheet(visit, tmp_path):
    page = opened(visit, "departures")
    press(page, "Составить план")
    expect(page.get_by_role("row", name="05:50")).to_have_count(2)
    assert english(page, *OUR_NAMES) == []
    with page.expect_download() as download:
        press(page, "Скачать лист")
    download.value.save_as(tmp_path / "plan.xlsx")
    assert [cell.value for row in load_workbook(tmp_path / "plan.xlsx").active for cell in row].count(
        "05:50"
    ) == 2

    page.get_by_label("График из файла").check()
    for text, said in (
        ("Госномер;Время\nХХ 1;6:00", "график.csv:2"),
        ("Госномер;Время\nАВ 1234-7;7:15", "07:15"),
    ):
        file = {"name": "график.csv", "mimeType": "text/csv", "buffer": text.encode("cp1251")}
        page.locator("input[type=file]").set_input_files(file)
        press(page, "Составить план")
        expect(page.locator("main")).to_contain_text(said)


def test_a_receptor_is_put_on_the_plan(visit, park):
    page = opened(visit, "air")
    expect(page.locator("main")).to_contain_text("не измерение")
    assert page.locator(".plan .contour").count() > 2 and english(page, *OUR_NAMES) == []
    page.get_by_label("Нанести на план").select_option(label="Новая расчётная точка")
    page.locator(".plan circle.source").click()
    page.get_by_role("dialog").get_by_label("Наименование").fill("Дом 5")
    press(page, "Сохранить")
    expect(page.locator(".plan")).to_contain_text("Дом 5")
    placed = park.ask(current_site, None).epochs[0][RECEPTORS]["receptor"]
    assert placed.at == pytest.approx([0, 0], abs=1)


def test_the_link_of_an_alert_on_the_air_opens_the_map_of_its_substances(visit):
    cases = yaml.safe_load((DEPLOY / "prometheus/tests/air.yml").read_text("utf-8"))["tests"][0]
    (alert,) = cases["alert_rule_test"][-1]["exp_alerts"]
    page = visit(alert["exp_annotations"]["link"].replace("site=p&", "site=park&"))
    settled(page)
    assert page.locator("select[data-key=of]").input_value() == "NO2+SO2"
    assert "has not emitted" not in page.locator("#notices").inner_text()


def test_adverse_weather_is_declared_and_judged(visit):
    page = opened(visit, "weather")
    press(page, "Объявить период")
    page.get_by_label("Начало").fill("2026-01-15T05:00")
    page.get_by_label("Окончание").fill("2026-01-15T12:00")
    page.get_by_role("button", name="Объявить", exact=True).click()
    # 4 exits against 4.5, less 20%.
    expect(page.get_by_role("row", name="Не соблюдён")).to_be_visible()
    page.get_by_role("link", name="Помог бы другой график?").click()
    press(page, "Составить план")
    expect(page.locator(".tiles")).to_contain_text("Соблюдён")
