"""The rows of each kind of table, as the declarations that they stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...ir import limits
from ...ir.diagnostics import PlantError
from ..assembly.upkeep import EVERY_MACHINE
from ..declarations import Attribute, ChangeLine, Choice, Declaration, Word
from ..report import Report, listed
from ..values import Values
from .cells import Record
from .opening import Table
from .routings import Routings, StepRow


@dataclass
class Rows:
    """Each method is named by the kind of table that it reads."""

    table: Table
    records: Iterable[Record]
    number: int  # of the table
    periods: int | None  # of the plan, if the plant has one
    values: Values
    report: Report

    def machines(self) -> Iterator[Declaration]:
        groups: dict[str, list[Word]] = {}
        named: dict[str, Word] = {}
        for record, [name] in self._having("machine", "machine"):
            machine = self._declaration("machine", name, record, "count", "group")
            count, group = record.word("count"), record.word("group")
            many = self.values.whole(count) if count else 1
            if count and many == 0:
                self.report.error(count, "`count` must be more than 0", "or delete the row")
            elif count and many not in (1, None):
                machine.indexes = count.saying("1"), count
            yield machine
            if group and group.text != name.text:
                named.setdefault(group.text, group)
                groups.setdefault(group.text, []).append(name)
        for text, word in named.items():
            members = Attribute(word.saying("machines"), groups[text])
            yield Declaration("group", word, [members], table=self.number, implied=True)

    def products(self) -> Iterator[Declaration]:
        for record, [name] in self._having("product", "product"):
            yield self._declaration("product", name, record)

    def orders(self) -> Iterator[Declaration]:
        for record, [name, _] in self._having("order", "order", "product"):
            yield self._declaration("order", name, record)

    def steps(self) -> Iterator[Declaration]:
        products: dict[str, tuple[Declaration, list[StepRow]]] = {}
        stepped = ("step",) if "step" in self.table.columns else ()
        for record, [product, where, *_] in self._having("product", "product", "on", *stepped):
            if product.text not in products:
                products[product.text] = Declaration("product", product, table=self.number), []
            declared, rows = products[product.text]
            takes = self._takes(record)
            declared.broken |= record.broken or not takes
            choice = Choice(where, takes or where.saying("0"), record.word("cost"))
            rows.append(StepRow(record, choice))
        routings = Routings(self.table, self.values, self.report)
        for declared, rows in products.values():
            faults = self.report.faults
            declared.steps = routings.steps(declared.name, rows)
            declared.broken |= self.report.faults > faults
            yield declared
        if not stepped:
            routings.check_unnamed([rows for _, rows in products.values()])

    def _takes(self, record: Record) -> Word | None:
        takes, rate = record.word("takes"), record.word("rate")
        if takes and rate:
            self.report.error(rate, "a row has both `takes` and `rate`", "each decides the other")
        elif rate and (value := self.values.number(rate)):
            return rate.saying(f"{value.denominator}/{value.numerator}")
        elif rate and value == 0:
            hint = "where a machine cannot make the product, delete the row"
            self.report.error(rate, "`rate` must be more than 0", hint)
        elif not rate and not takes and not record.broken:
            self._empty(record, "takes" if "takes" in self.table.columns else "rate")
        return takes

    def setups(self) -> Iterator[Declaration]:
        block: list[ChangeLine] = []
        last = None
        for record, [source, target, takes] in self._having("setup", "from", "to", "takes"):
            where = record.word("on") or source.saying(EVERY_MACHINE)
            if where.text != last:
                block, last = [], where.text
                yield Declaration("setup", where, changes=block, table=self.number)
            left, right = (None if side.text == "*" else side for side in (source, target))
            allowed = takes.text.lower() != "forbidden"
            block.append(ChangeLine(source, left, right, takes if allowed else None))

    def demand(self) -> Iterator[Declaration]:
        columns = self.table.columns
        lists = self._by_row() if "period" in columns else self._by_column()
        for product, quantities in lists:
            attributes = [Attribute(quantities[0].saying("demand"), quantities)]
            yield Declaration("demand", product, attributes, table=self.number)

    def _by_row(self) -> Iterator[tuple[Word, list[Word]]]:
        """A period that no row names has no demand."""
        products: dict[str, tuple[Word, dict[int, Word]]] = {}
        most = self.periods or limits.PERIODS.most
        for _, [product, word, quantity] in self._having(
            "product", "product", "period", "quantity"
        ):
            _, quantities = products.setdefault(product.text, (product, {}))
            if (period := self.values.whole(word)) is None:
                continue
            if not 1 <= period <= most:
                hint = f"periods count from 1 to {most:,}"
                self.report.error(word, f"there is no period {period}", hint)
            elif quantities.setdefault(period, quantity) is not quantity:
                message = f"the demand for `{product.text}` in period {period} is given twice"
                self.report.error(
                    word, message, f"the first is in row {quantities[period].place.line}"
                )
        count = self.periods or max(
            (max(each, default=1) for _, each in products.values()), default=1
        )
        limits.ENTRIES.check(
            count * len(products), self.table.grid.place(self._at(None, "product")), "the table"
        )
        for product, quantities in products.values():
            zero = product.saying("0")
            yield product, [quantities.get(period, zero) for period in range(1, count + 1)]

    def _by_column(self) -> Iterator[tuple[Word, list[Word]]]:
        periods = sorted(int(column) for column in self.table.columns if column.isdigit())
        count = self.periods or len(periods)
        if periods != list(range(1, count + 1)):
            place = self.table.grid.place(self._at(None, str(periods[-1])))
            message = f"the table has the periods {listed(list(map(str, periods)))}"
            raise PlantError.at(place, message, f"it needs one column for each of 1 to {count}")
        for record, [product] in self._having("product", "product"):
            zero = product.saying("0")
            yield product, [record.word(str(period)) or zero for period in periods]

    def _having(self, kind: str, *columns: str) -> Iterator[tuple[Record, list[Word]]]:
        """The rows that have a value in each of these columns, and those values."""
        for record in self.records:
            cells = record.cells
            words = [cells[column][0] for column in columns if cells.get(column)]
            if len(words) == len(columns):
                yield record, words
                continue
            for column in (column for column in columns if column not in cells):
                self._empty(record, column)
            self.report.damage(kind)
            self.report.doubtful.update(word.text for word in words[:1])

    def _empty(self, record: Record, column: str) -> None:
        place = self.table.grid.place(self._at(record, column))
        self.report.error(place, f"`{column}` is empty", "fill the cell in, or delete the row")

    def _at(self, record: Record | None, column: str) -> int:
        row = record.number if record else self.table.header
        return self.table.grid.at(row, self.table.columns[column])

    def _declaration(self, kind: str, name: Word, record: Record, *others: str) -> Declaration:
        attributes = [
            Attribute(words[0].saying(column), words)
            for column, words in record.cells.items()
            if words and column != kind and column not in others
            if column != "magazine" or words[0].text.lower() != "unlimited"
        ]
        return Declaration(kind, name, attributes, table=self.number, broken=record.broken)
