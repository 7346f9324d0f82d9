"""A plug-in that misbehaves in the way that its variant names."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

from plantc.backends.base import Backend
from plantc.backends.registry import find
from plantc.ir.solving import Unlinked


class Mock(Backend):
    name = "mock"
    install = "it comes with the tests"
    has_variants = True

    def version(self):
        return "1"

    def solve(self, model, effort, link):
        if self.variant == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.variant == "hang":
            self._sit()
        outcome = find("highs").solve(model, effort, Unlinked())
        if self.variant == "liar":
            return replace(outcome, values=outcome.values * 0)
        if self.variant == "deaf":
            link.send(replace(outcome, status="feasible", bound=None))
            self._sit()
        if self.variant == "assassin" and round(outcome.objective) == 4:  # in one scenario only
            self._strike()
        return outcome

    def _sit(self):
        Path("pid.new").write_text(str(os.getpid()))
        Path("pid.new").rename("pid")
        time.sleep(600)

    def _strike(self):
        """Kill the process that solves this scenario, the first time only."""
        mark = Path(os.environ["MOCK_MARK"])
        if not mark.exists():
            mark.touch()
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)
