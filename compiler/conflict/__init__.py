"""Why a plant has no answer: a small set of its facts that cannot all hold.

Facts are dropped, many at a time and then fewer, for as long as what is left is proved to have no
answer. So the set is true whenever the time runs out, only larger than it need be.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ...ir.diagnostics import PlantError, SolverError
from ...ir.plant import Plant
from ...ir.questions import Question
from ...ir.result import Clash
from ..goal import Goal
from ..questions import method
from ..run import FAULT, Run
from ..session import Session
from ..solvers import SEARCH
from .facts import ORDER, Fact, closure, facts_of
from .loosen import loosened

_BUDGET = 15.0  # seconds for the whole explanation
_TRIAL = 4.0  # and for one question of whether some facts can hold


def find_conflict(run: Run) -> None:
    """Set `run.conflict`. The run must be proved infeasible."""
    _Sieve(run).sift()


class _Sieve:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._deadline = min(run.session.deadline, time.monotonic() + _BUDGET)
        self._facts = self._kept = facts_of(run.plant, run.question)
        self._refuted = {frozenset(fact.key for fact in self._facts): True}
        self._unsure = False

    def sift(self) -> None:
        self._report()
        # Orders go first, so that the trials become small. But then a deadline may stay for no
        # better reason than that it keeps its order in, so the second pass lets orders go last.
        self._pass(sorted(self._kept, key=lambda fact: fact.key[0] != ORDER))
        if self._has_time():
            self._kept = closure(self._kept, self._facts)
            self._pass(self._kept)
        if self._unsure:
            self._run.session.note("the conflict may name more facts than it needs to")

    def _pass(self, facts: Sequence[Fact]) -> None:
        for _, kind in groupby(facts, lambda fact: fact.key[0]):
            self._drop(list(kind))

    def _drop(self, some: Sequence[Fact]) -> None:
        if not self._has_time():
            return
        gone = {fact.key for fact in some}
        rest = [fact for fact in self._kept if fact.key not in gone]
        if rest and self._cannot_hold(rest):
            self._kept = rest
            self._report()
        elif half := len(some) // 2:
            self._drop(some[half:])
            self._drop(some[:half])

    def _has_time(self) -> bool:
        over = self._run.session.stop.is_set() or time.monotonic() > self._deadline
        self._unsure |= over
        return not over

    def _cannot_hold(self, facts: Sequence[Fact]) -> bool:
        keys = frozenset(fact.key for fact in closure(facts, self._facts))
        if keys not in self._refuted:
            dropped = {fact.key for fact in self._facts} - keys
            trial = self._trial(*loosened(self._run.plant, self._run.question, dropped))
            self._unsure |= trial.status == "unknown"
            self._refuted[keys] = trial.status == "infeasible"
        return self._refuted[keys]

    def _trial(self, plant: Plant, question: Question) -> Run:
        """A session of its own, since its notes and shared work are about another plant."""
        outer, options = self._run.session, self._run.options
        options = replace(
            options,
            aggregate="off" if options.aggregate == "off" else "auto",
            backend="auto" if options.backend == SEARCH else options.backend,
            verbose=False,
        )
        session = Session(options, outer.workers, outer.started, outer.stop)
        deadline = min(self._deadline, time.monotonic() + _TRIAL)
        trial = Run(session, plant, question, Goal({}), deadline)
        trial.prove(0, "")  # so that the first answer ends it
        try:
            method(question).solve(trial)
        except SolverError as error:
            trial.fail(error)
        except PlantError:
            pass  # the back end refuses this plant, so nothing is known of it
        for note in session.notes:
            if note.startswith(FAULT):
                outer.note(note)
        return trial

    def _report(self) -> None:
        """Only a smaller set replaces an earlier one, or one as small from the second pass."""
        if self._run.conflict and len(self._kept) > len(self._run.conflict):
            return
        clashes = [
            Clash(fact.message, place.file, place.line)
            if (place := fact.place)
            else Clash(fact.message, None, None)
            for fact in self._kept
        ]
        self._run.conflict = sorted(clashes, key=lambda clash: (clash.file or "", clash.line or 0))
