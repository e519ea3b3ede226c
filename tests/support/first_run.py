"""From an empty ledger to the first figures, in Russian and by keyboard alone, in any browser.

Two buses return. In the warm season a large diesel one emits 5.1 g/km * 0.2 km + 3.5 g/min * 1 min of CO.
"""

from openpyxl import Workbook

from tests.support.servers import wait_until

_MOST_TABS = 120
_NAME = """(each) => (each.labels?.[0]?.textContent ?? each.ariaLabel ?? each.textContent)
    .replace(/\\s/g, " ").trim()"""


class Keys:
    """Reaches each control with Tab, by the name that a screen reader would give it."""

    def __init__(self, page):
        self.page = page

    def sees(self, text):
        shown = "() => document.body.innerText.replace(/\\s+/g, ' ')"
        try:
            wait_until(lambda: text in self.page.evaluate(shown), repr(text), 30, 0.05)
        except TimeoutError as error:
            raise AssertionError(f"{error}; the page says: {self.page.evaluate(shown)}") from None

    def reach(self, name):
        is_there = f"(name) => document.activeElement !== document.body && ({_NAME})(document.activeElement)"
        for _ in range(_MOST_TABS):
            if self.page.evaluate(is_there + ".startsWith(name)", name):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {name!r}")

    def type(self, name, text):
        self.reach(name)
        self.page.keyboard.type(text)

    def select(self, name, option):
        self.reach(name)
        for _ in range(_MOST_TABS):
            if option in self.page.evaluate("() => document.activeElement.selectedOptions[0].text").lower():
                return
            self.page.keyboard.press("ArrowDown")
        raise AssertionError(f"{name!r} has no {option!r}")

    def press(self, name, then, key="Enter"):
        self.reach(name)
        self.page.keyboard.press(key)
        self.sees(then)

    def choose(self, path, then):
        self.reach("Выберите файл")
        self.page.set_input_files("input[type=file]", path)
        self.sees(then)


def first_run(page, folder, look=lambda: None):
    """`look` is called at each step, once it is filled in."""
    book = Workbook()
    for row in (
        ["Реестр транспорта на 01.01.2026"],
        ["Госномер", "Марка", "Экологический класс"],
        ["А 123 ВС 77", "Икарус 256", None],
        ["В 456 ЕК 77", "Икарус 256", None],
    ):
        book.active.append(row)
    book.save(folder / "реестр.xlsx")
    log = "Дата;Время;Гос. номер;Направление\n"
    log += "10.06.2026;18:00;А123ВС77;Въезд\n11.06.2026;18:05;B456EK77;Въезд\n"
    (folder / "кпп.csv").write_text(log, encoding="cp1251")

    keys = Keys(page)
    keys.sees("Где находится объект?")
    keys.type("Название объекта", "Парк № 3")
    keys.select("Город", "брянск")
    keys.press("Далее", then="Проверьте температуры")
    keys.press("Температуры проверены", then="по памяти", key="Space")
    look()
    keys.press("Далее", then="Какой на объекте транспорт?")
    keys.choose(folder / "реестр.xlsx", then="Прочитано 2 ТС")
    look()
    keys.press("Далее", then="Какие есть источники выбросов?")
    keys.press("+ Стоянка", then="Новый источник")
    keys.select("Условия хранения", "открытая")
    keys.type("Пробег при выезде", "0,2")
    keys.type("Пробег при возврате", "0,2")
    look()
    keys.press("Сохранить", then="Номер ИЗАВ")
    look()
    keys.press("Далее", then="Какие установлены нормативы?")
    keys.type("Вещество: название или код", "0337")
    keys.type("Норматив, т/год", "0,0001")
    look()
    keys.press("Далее", then="Образцы файлов")
    keys.choose(folder / "кпп.csv", then="Что изменится")
    look()
    keys.press("Записать", then="Записано: загрузка № 1")
    keys.sees("Даты: 10 июн. 2026 – 11 июн. 2026")
    look()
    keys.press("Посмотреть выбросы", then="Валовый выброс 9,04 г")  # 2 * 4.52
    keys.sees("Доля годового норматива 9 %")  # 9.04 of 100 g
    look()
