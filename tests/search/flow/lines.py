"""Random flow lines as plant text, and references that share nothing with the search."""

import itertools
import random
import time

from plantc import dsl
from plantc.checker import check
from plantc.compiler.schedule.primitives import to_shop
from plantc.compiler.schedule.timetable import to_answer
from plantc.ir.shop import FORBIDDEN
from plantc.ir.solving import Effort
from plantc.search.flow.line import to_line


def random_line(
    seed, question, jobs=5, buffers=(None, 0, 0, 1, 2, 7), overtaking=False, scale=1, forbid=0.08
):
    """Transport differs by product only where that keeps the recurrences exact, unless asked."""
    rng = random.Random(seed)
    stages, products = rng.randint(1, 4) + (seed % 5 > 0), rng.randint((jobs + 1) // 2, jobs)
    setups, travel = rng.random() < 0.5, rng.random() < 0.5 or overtaking
    text = []
    for k in range(stages):
        buffer = rng.choice(buffers)
        traits = [f"machines m{k}"] + [f"buffer {buffer}"] * (buffer is not None)
        if travel:
            traits.append(f"transport {rng.randint(0, 9) * scale}")
            if overtaking or not buffer:
                traits += [
                    f"transport {rng.randint(0, 60) * scale} for p{p}"
                    for p in (0, products - 1)[:products]
                ]
        last = f"last p{rng.randrange(products)}" * (setups and "cycle" not in question)
        text += [f"machine m{k} {{ {last} }}", f"stage s{k} {{ {'; '.join(traits)} }}"]
        if setups and rng.random() < 0.7:
            changes = [
                f"p{a} -> p{b} "
                + ("forbidden" if rng.random() < forbid else f"takes {rng.randint(0, 15) * scale}")
                for a, b in itertools.product(range(products), repeat=2)
                if a != b or rng.random() < 0.2
            ]
            text.append(f"setup m{k} {{ {'; '.join(changes)} }}")
    for p in range(products):
        visits = [k for k in range(stages) for _ in range(1 + (rng.random() < 0.15))]
        times = [rng.choice((0, 1, 3, 9, 30)) * scale + rng.randint(0, 4) for _ in visits]
        steps = [f"step x{at} on s{k} takes {times[at]}" for at, k in enumerate(visits)]
        text.append(f"product p{p} {{ {'; '.join(steps)} }}")
    text += [f"order o{j} {{ product p{j % products} }}" for j in range(jobs)]
    return Case("\n".join([*text, question]))


class Case:
    def __init__(self, text):
        self.text, self.plant = text, dsl.loads(text)
        self.question = self.plant.question()
        self.cyclic = self.question.keyword == "cycle"
        self.shop = to_shop(self.plant, self.question)
        self.line = to_line(self.shop)

    def checked(self, timetable):
        """The checker's value of the timetable, in ticks."""
        verdict = check(self.plant, self.question, to_answer(self.plant, self.shop, timetable))
        assert not verdict.broken, self.text
        return round(verdict.measures[self.question.measures[0]] / self.shop.tick)

    def arcs(self, order):
        """(from, to, delay, sets later) between starts and leaves; None if a setup is forbidden."""
        line, arcs = self.line, []
        for (at, job), k in itertools.product(enumerate(order), range(line.stages)):
            start, leave, time = ("start", at, k), ("leave", at, k), int(line.times[job, k])
            arcs.append((start, leave, time, 0))
            if line.no_blocking:
                arcs.append((leave, start, -time, 0))
            before = line.kinds[order[at - 1]] if at or self.cyclic else line.last[k]
            known = line.setups[k] is not None and before is not None
            setup = int(line.setups[k][before, line.kinds[job]]) if known else 0
            if setup == FORBIDDEN:
                return None
            free = ("leave", (at - 1) % len(order), k) if at or self.cyclic else "zero"
            arcs.append((free, start, setup, int(at == 0)))
            if k:
                travel, places = int(line.transport[job, k]), int(line.places[k])
                arcs.append((("leave", at, k - 1), start, travel, 0))
                sets, ahead = divmod(at - places, len(order))
                if places >= 0 and (self.cyclic or not sets):
                    arcs.append((("start", ahead, k), ("leave", at, k - 1), -travel, -sets))
        return arcs

    def makespan(self, order):
        arcs = self.arcs(order)
        return None if arcs is None else max(longest_ways(arcs, 0).values())


def longest_ways(arcs, period):
    """Bellman and Ford. None if a circuit has positive length at this period."""
    times = {node: 0 for arc in arcs for node in arc[:2]}
    for _ in range(len(times) + 1):
        before = dict(times)
        for tail, head, delay, sets in arcs:
            times[head] = max(times[head], times[tail] + delay - sets * period)
        if times == before:
            return times
    return None


def effort(work, threads=1, seed=0):
    return Effort(time.monotonic() + 600, threads, seed, work=work)
