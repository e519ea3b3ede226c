"""The views of reports and of the fee, in Russian."""

import re

import pytest
from docx import Document
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.browser import english, press, settled
from tests.support.works import REQUISITES, Works, limit, site_file


@pytest.fixture
def park(store):
    with Works(
        store, more=limit("NO2", 1.5) + REQUISITES.replace("inn = 7707083893", ""), now="2027-01-10T12:00:00"
    ) as works:
        yield works.emit(NO2=2)


def amount(text):
    return re.compile(text.replace(" ", r"\s"))


def downloaded(page, name, folder):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_form_is_chosen_recorded_downloaded_again_and_compared(visit, park, tmp_path):
    page = visit("/?view=reports&language=ru")
    deadline = page.get_by_role("row").filter(has_text="Сдать 2-ТП")
    expect(deadline).to_contain_text("через 12 дней")
    deadline.get_by_role("link", name="Подготовить").click()
    expect(page.get_by_label("Расчёт платы за выбросы")).not_to_be_checked()
    obstacles = page.locator("[data-key=obstacles]")
    expect(obstacles).to_contain_text("Не заполнены реквизиты: ИНН.")
    assert english(page) == []

    press(page, "Зарегистрировать и скачать")
    expect(page.get_by_role("dialog")).to_contain_text("Сначала стоит исправить")
    page.keyboard.press("Escape")
    press(page, "Заполнить реквизиты")
    page.get_by_label("ИНН").fill("7707083894")
    press(page, "Сохранить")
    expect(obstacles).to_contain_text("не сходится контрольная цифра")

    press(page, "Зарегистрировать и скачать")
    expect(page.get_by_role("dialog")).to_contain_text("контрольная цифра")
    filed = downloaded(page, "Всё равно зарегистрировать", tmp_path / "first")
    assert (filed.name, load_workbook(filed).sheetnames) == (
        "завод_2026_2tp_ru_report-1.xlsx",
        ["2-ТП (воздух)"],
    )
    expect(deadline).to_contain_text("отчёт № 1")

    park.emit("2026-11-05", NO2=0.5)
    assert downloaded(page, "Скачать", tmp_path / "again").read_bytes() == filed.read_bytes()
    press(page, "Сравнить с текущими данными")
    changed = page.get_by_role("dialog").get_by_role("row").filter(has_text="котельная").first
    expect(changed).to_contain_text(amount(r"2 т2,5 т\+500 кг\+25 %"))
    assert english(page) == []
    page.keyboard.press("Escape")
    note = Document(downloaded(page, "Скачать черновик записки", tmp_path))
    assert any(each.text.endswith("= 2,5 т") for each in note.paragraphs)


def test_the_fee_is_traced_and_a_year_with_no_rates_asks_for_them(visit, park):
    page = visit("/?view=fees&period=2026&language=ru")
    expect(page.locator("[data-key=fee]")).to_contain_text(amount("11 278,50"))
    expect(page.locator("[data-key=later]")).to_contain_text(amount("101 243,85"))  # 51.5 × 1965.9
    page.get_by_role("button", name=amount("10 950,00")).click()
    expect(page.get_by_role("dialog")).to_contain_text(amount("0,5 × 219 × 100 = 10 950,00"))
    expect(page.get_by_role("dialog")).to_contain_text("2409-р")
    assert english(page) == []

    park.publish(site_file("BY", None))
    page.reload()
    settled(page)
    press(page, "Ввести ставки")
    for label, text in (("2-й класс", "1 500,5"), ("3-й класс", "много"), ("4-й класс", "250")):
        page.get_by_label(label).fill(text)
    press(page, "Сохранить")
    expect(page.get_by_label("3-й класс")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("3-й класс").fill("500")
    press(page, "Сохранить")
    expect(page.locator("[data-key=fee]")).to_contain_text(amount("3 001,00"))


def test_with_no_permit_it_asks_before_charging_100_times(visit, park):
    park.publish(site_file("RU", None))
    page = visit("/?view=fees&period=2026&language=ru")
    page.get_by_role("radio").nth(1).check()
    press(page, "Сохранить")
    press(page, "У объекта нет разрешения")
    press(page, "Подтвердить")
    expect(page.locator("[data-key=fee]")).to_contain_text(amount("43 800,00"))
