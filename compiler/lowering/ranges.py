"""Tighten the variables' ranges by what the rows imply. Every solution stays."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from ...ir.constraint import ConstraintModel, Interval, Row, Variable, bounds
from ...ir.expression import Expr, Lit

# Rows in a circle can creep towards their end one unit at a time, so the work is limited.
_VISITS_PER_ROW = 30


def interval_rows(interval: Interval) -> tuple[Row, Row]:
    when = (interval.present,) if interval.present else ()
    return (
        Row(interval.labels, (interval.start + interval.size).equals(interval.end), when),
        Row(interval.labels, interval.size >= 0, when),
    )


def truth(lit: Lit, variables: list[Variable]) -> bool | None:
    """The literal's value, if its range decides it."""
    variable = variables[lit.variable]
    return bool(variable.lower) == lit.positive if variable.lower == variable.upper else None


def inequalities(model: ConstraintModel) -> Iterator[tuple[Expr, tuple[Lit, ...]]]:
    """Every row and interval, as sums that are at most 0 under conditions."""
    rows = [row for interval in model.intervals for row in interval_rows(interval)]
    rows += (row for rule in model.rules for row in rule.constraints if isinstance(row, Row))
    for _, (left, equal), when in rows:
        yield left, when
        if equal:
            yield -left, when


def tightened(model: ConstraintModel) -> list[Variable]:
    """No range is left empty: where there is no solution, the rows still show it."""
    variables = list(model.variables)
    rows = list(inequalities(model))
    watchers: list[list[int]] = [[] for _ in variables]
    for number, (left, when) in enumerate(rows):
        for at in (*left.terms, *(lit.variable for lit in when)):
            watchers[at].append(number)
    queue, queued = deque(range(len(rows))), [True] * len(rows)
    for _ in range(_VISITS_PER_ROW * len(rows)):
        if not queue:
            break
        number = queue.popleft()
        queued[number] = False
        for at in _tighten(*rows[number], variables):
            for watcher in watchers[at]:
                if not queued[watcher]:
                    queued[watcher] = True
                    queue.append(watcher)
    return variables


def _tighten(left: Expr, when: tuple[Lit, ...], variables: list[Variable]) -> Iterator[int]:
    """Apply one row, and give the variables that it changed."""
    open_ = [lit for lit in when if not truth(lit, variables)]
    if len(open_) > 1 or (open_ and truth(open_[0], variables) is False):
        return
    slack = -bounds(left, variables)[0]
    if open_ and slack < 0:
        at, value = open_[0].variable, int(not open_[0].positive)
        variables[at] = variables[at]._replace(lower=value, upper=value)
        yield at
    elif not open_ and slack >= 0:
        for at, factor in left.terms.items():
            variable = variables[at]
            if abs(factor) * (variable.upper - variable.lower) > slack:
                if factor > 0:
                    variables[at] = variable._replace(upper=variable.lower + slack // factor)
                else:
                    variables[at] = variable._replace(lower=variable.upper - slack // -factor)
                yield at
