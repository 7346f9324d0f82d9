"""The rules and the cost of `plan`. Overtime, start-ups and shipments follow from the rows."""

from __future__ import annotations

import math

import numpy as np

from ..ir.answer import Answer, Load, Verdict
from ..ir.plant import Plant
from ..ir.questions import Plan
from .findings import ERROR, Findings, shown
from .loading import Loading
from .plan_facts import Floats, plan_facts
from .plan_rows import Flags, Numbers, read_allocation, read_production, report


def check(plant: Plant, question: Plan, answer: Answer) -> Verdict:
    found = Findings()
    plan = _Plan(plant, question, answer, found)
    plan.every_step_is_done()
    plan.only_what_is_allowed()
    plan.stock_adds_up()
    plan.machines_have_time()
    plan.tools_are_loaded(Loading(plant, answer.loading, found))
    if question.whole_units:
        plan.units_are_whole()
    costs = plan.costs()
    return Verdict(found.broken(), {"cost": math.fsum(costs.values())}, plan.loads(), costs=costs)


class _Plan:
    def __init__(self, plant: Plant, question: Plan, answer: Answer, found: Findings) -> None:
        self.plant, self.found = plant, found
        self.facts = facts = plan_facts(plant, question)
        self.flows = read_production(plant, facts, answer.production, found)
        self.shares = shares = read_allocation(plant, facts, answer.allocation, found)
        self.unit = facts.unit[:, None]
        self.times = shares.quantity * facts.takes[shares.option] / facts.speed[shares.machine]
        self.load = self._summed(shares.machine, len(facts.machine), self.times)
        excess = self.load - facts.capacity
        self.overtime = np.where(excess > 1e-10 * self.load, np.minimum(excess, facts.overtime), 0)

    def every_step_is_done(self) -> None:
        facts, shares = self.facts, self.shares
        done = self._summed(shares.step, len(facts.steps), shares.quantity)
        made = self.flows.made[facts.product_of_step]
        wrong = np.abs(done - made) > ERROR * np.maximum(made, self.unit[facts.product_of_step])
        report(
            self.found,
            "every step",
            wrong,
            lambda s, t: (
                f"{shown(made.item(s, t))} of `{facts.steps[s][0]}` are made in period {t + 1}, "
                f"and its step `{facts.steps[s][1].name}` is done {shown(done.item(s, t))} times"
            ),
        )

    def only_what_is_allowed(self) -> None:
        products, flows = self.plant.products, self.flows
        no_steps = [not product.steps for product in products]
        no_buy = [product.buy is None for product in products]
        no_backlog = [product.backlog is None for product in products]
        wanted = np.maximum(self.facts.demand, self.unit)
        for rule, barred, amount, scale, words in (
            ("no steps", no_steps, flows.made, self.unit, "made, though it has no steps"),
            ("buy", no_buy, flows.bought, self.unit, "bought, though it has no `buy`"),
            ("demand", no_backlog, flows.owed, wanted, "owed, though it has no `backlog`"),
        ):
            wrong = np.array(barred, bool)[:, None] & (amount > ERROR * scale)
            self._by_product(rule, wrong, f"{{}} are {words}", amount)

    def stock_adds_up(self) -> None:
        facts, (made, bought, stock, owed) = self.facts, self.flows
        consumed = np.zeros_like(made)
        for at, product in enumerate(self.plant.products):
            for part, amount in product.consumes.items():
                consumed[facts.product[part]] += float(amount) * made[at]
        due = _previous(owed, np.zeros(len(owed))) + facts.demand
        shipped = due - owed
        wrong = shipped < -ERROR * np.maximum(due, self.unit)
        self._by_product("backlog", wrong, "{} are owed, and only {} were due", owed, due)
        supply = _previous(stock, facts.stock) + made + bought
        left = supply - consumed - shipped
        wrong = np.abs(left - stock) > ERROR * np.maximum(np.maximum(supply, due), self.unit)
        words = "what comes in and goes out leaves {} in stock, not {}"
        self._by_product("stock", wrong, words, left, stock)

    def machines_have_time(self) -> None:
        most = self.facts.capacity + self.facts.overtime
        report(
            self.found,
            "capacity",
            self.load - most > ERROR * np.maximum(most, 1.0),
            lambda m, t: (
                f"`{self.plant.machines[m].name}` works {shown(self.load.item(m, t))} "
                f"in period {t + 1}, and has {shown(most.item(m, t))}"
            ),
        )

    def tools_are_loaded(self, loading: Loading) -> None:
        facts, shares = self.facts, self.shares
        noise = ERROR * facts.unit[facts.product_of_step[shares.step]]
        used = facts.needs_tools[shares.step] & (shares.quantity > noise)
        count = len(facts.machine)
        for pair in np.unique(shares.step[used] * count + shares.machine[used]).tolist():
            product, step = facts.steps[pair // count]
            loading.require(step.tools, self.plant.machines[pair % count].name, product, step.name)

    def units_are_whole(self) -> None:
        shares = self.shares

        def words(at: int) -> str:
            product, step = self.facts.steps[shares.step[at]]
            return (
                f"`{self.plant.machines[shares.machine[at]].name}` does step `{step.name}` of "
                f"`{product}` {shown(shares.quantity[at])} times in period {shares.period[at] + 1}"
            )

        fraction = np.abs(shares.quantity - np.round(shares.quantity))
        wrong = fraction > ERROR * np.clip(shares.quantity, 1, 1e4)
        report(self.found, "whole units", wrong, words)

    def costs(self) -> dict[str, float]:
        facts, flows, shares = self.facts, self.flows, self.shares
        steps = (
            shares.quantity * facts.cost[shares.option] + self.times * facts.rate[shares.machine]
        )

        def priced(amounts: Floats | Flags, prices: Floats) -> float:
            return float((amounts.sum(axis=1) * prices).sum())

        return {
            "steps": float(steps.sum()),
            "overtime": priced(self.overtime, facts.overtime_cost),
            "purchases": priced(flows.bought, facts.prices["buy"]),
            "holding": priced(flows.stock, facts.prices["holding"]),
            "backlog": priced(flows.owed, facts.prices["backlog"]),
            "startup": priced(flows.made > ERROR * self.unit, facts.prices["startup"]),
        }

    def loads(self) -> list[Load]:
        tables = self.load.tolist(), self.facts.capacity.tolist(), self.overtime.tolist()
        return [
            Load(machine, period, *values)
            for machine, *rows in zip(self.facts.machine, *tables, strict=True)
            for period, values in enumerate(zip(*rows, strict=True), 1)
        ]

    def _summed(self, rows: Numbers, count: int, values: Floats) -> Floats:
        periods = self.facts.periods
        sums = np.bincount(rows * periods + self.shares.period, values, count * periods)
        return sums.astype(np.float64).reshape(count, periods)

    def _by_product(self, rule: str, wrong: Flags, words: str, *tables: Floats) -> None:
        def message(at: int, period: int) -> str:
            what = words.format(*(shown(table[at, period]) for table in tables))
            return f"of `{self.plant.products[at].name}` in period {period + 1}, {what}"

        report(self.found, rule, wrong, message)


def _previous(table: Floats, opening: Floats) -> Floats:
    return np.column_stack([opening, table[:, :-1]])
