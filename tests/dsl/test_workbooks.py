"""What a workbook holds besides its cells' values."""

import io
from datetime import date

import pytest
import xlsxwriter

from plantc import dsl
from tests.dsl.helpers import mistake
from tests.dsl.workbooks import edited, workbook

HEADINGS = ["order", "product", "quantity"]


def written(sheets, hidden=(), **options):
    """As XlsxWriter saves it. A pair is a formula and its value."""
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                for at, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number, at, cell[0], None, cell[1])
                    else:
                        sheet.write(number, at, cell)
            sheet.hide() if title in hidden else sheet.activate()
    return file.getvalue()


def test_a_formula_saved_as_zero_until_it_is_calculated(table):
    content = written({"S": [HEADINGS, ["a", "p", "=2*3"]]})
    found = mistake(table(content))
    assert "never saved" in found.message and (found.place.line, found.place.column) == (2, 3)
    calculated = edited(content, b' fullCalcOnLoad="1"', b"", "workbook.xml")
    assert dsl.load(table(calculated)).orders[0].quantity == 0
    flag = b'</sheetData><sheetCalcPr fullCalcOnLoad="true"/>'
    assert "never saved" in mistake(table(edited(calculated, b"</sheetData>", flag))).message


def test_a_zero_among_formulas_with_values_draws_a_warning(table):
    rows = [["product", "stock"], ["a", ("=2*3", 6)], ["b", ("=1-1", 0)], ["c", 0]]
    plant = dsl.load(table(written({"S": rows}), "products", ""))
    assert [product.stock for product in plant.products] == [6, 0, 0]
    assert [warning.place.line for warning in plant.warnings] == [3]


@pytest.mark.parametrize(
    ("hidden", "shown", "rest", "order", "said"),
    [
        ("Orders", [HEADINGS, ["new", "p"]], "", "new", "not the hidden `Orders`"),
        ("Backup", [HEADINGS, ["new", "p"]], "", "new", ""),
        ("Orders", [HEADINGS, ["new", "p"]], 'sheet "Orders"', "old", ""),
        ("Orders", [["Cover"]], "", "old", "the hidden sheet `Orders` is read"),
    ],
)
def test_a_visible_sheet_comes_before_a_hidden_one(table, hidden, shown, rest, order, said):
    content = written({hidden: [HEADINGS, ["old", "p"]], "Week 2": shown}, [hidden])
    plant = dsl.load(table(content, rest=rest))
    assert list(plant.order) == [order]
    assert [said in warning.message for warning in plant.warnings] == [True] * bool(said)


def test_days_count_from_1904_where_the_workbook_says_so(table):
    days = (date(2027, 1, 5) - date(1904, 1, 1)).days
    content = written({"S": [["order", "product", "due"], ["a", "p", days]]}, date_1904=True)
    assert "Excel's number for 2027-01-05" in mistake(table(content)).message
    assert dsl.load(table(content, rest="{ dates = excel }")).orders[0].due == 48


def test_escapes_are_undone_once(table):
    rows = [["order\r\n", "product"], ["a\r\n", "p\r"], ["b_x000D_", "p"]]
    assert list(dsl.load(table(written({"S": rows}))).order) == ["a", "b_x000D_"]
    inline = workbook(["order", "product"], ["_xD83D__xDD29__x000D_", "p"])
    assert list(dsl.load(table(inline)).order) == ["\N{NUT AND BOLT}"]
    assert "several lines" in mistake(table(written({"S": [HEADINGS, ["a\rb", "p"]]}))).message
