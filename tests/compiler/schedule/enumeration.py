"""The best schedule of a tiny plant with whole times, by trying all and asking the checker."""

from itertools import count, pairwise, permutations, product

from plantc.checker import check
from plantc.checker.closed import closed_time
from plantc.ir.answer import Answer, Loaded, Stop, TimedStep


class TooMany(Exception):
    pass


def better_schedule(plant, horizon, value, most=2000):
    """A valid answer within the horizon whose objective is below `value`, if there is one."""
    question = plant.question()
    checked = count()
    (weights,) = question.sums
    work = [(order, step) for order in plant.orders for step in plant.product[order.product].steps]

    def objective(measures):
        return sum(float(weight) * (measures[name] or 0) for name, weight in weights.items())

    def extend(placed):
        if objective(_least_measures(plant, work, placed)) >= value - 1e-9:
            return None
        if len(placed) == len(work):
            for answer in _completions(plant, work, placed):
                if next(checked) > most:
                    raise TooMany
                verdict = check(plant, question, answer)
                if not verdict.broken and objective(verdict.measures) < value - 1e-9:
                    return answer
            return None
        for row in _places(plant, *work[len(placed)], placed, horizon):
            if found := extend([*placed, row]):
                return found
        return None

    return extend([])


def earlier_step(plant, answer, value, most=3000):
    """A step that could end earlier, and start so, with all others kept and the objective too."""
    question, checked = plant.question(), count()
    work = [(order, step) for order in plant.orders for step in plant.product[order.product].steps]
    rows = {(row.order, row.step): row._replace(leave=int(row.end)) for row in answer.steps}
    rows = [rows[order.name, step.name] for order, step in work]
    rows = [row._replace(start=int(row.start), end=int(row.end)) for row in rows]
    for at, old in enumerate(rows):
        others = rows[:at] + rows[at + 1 :]
        for row in _places(plant, *work[at], others, old.end - 1):
            moved = [*rows[:at], row, *rows[at + 1 :]]
            for candidate in _completions(plant, work, moved) if row.start < old.start else ():
                if next(checked) > most:
                    raise TooMany
                verdict = check(plant, question, candidate)
                weights = question.sums[0].items()
                objective = sum(float(w) * (verdict.measures[name] or 0) for name, w in weights)
                if not verdict.broken and objective <= value + 1e-9:
                    return row
    return None


def _places(plant, order, step, placed, horizon):
    before = plant.product[order.product].predecessors[step.name]
    ready = [row.end for row in placed if row.order == order.name and row.step in before]
    for name, option in step.on.items():
        closed = closed_time(plant, name, step.crews)
        takes = int(order.quantity * option.takes / plant.machine[name].speed)
        for start in range(int(max([order.release, *ready])), horizon + 1):
            end, left = start, takes
            while left:
                left -= not (step.pausable and closed and closed.at(end + 0.5))
                end += 1
            rivals = (row for row in placed if name == row.machine or order.name == row.order)
            if (
                end <= min(horizon, horizon if order.deadline is None else order.deadline)
                and all(
                    (f.machine, f.at) == (name, start) for f in order.fixes if f.step == step.name
                )
                and (step.pausable or not (closed and closed.within(start, end)))
                and not any(start < row.end and row.start < end for row in rivals)
            ):
                yield TimedStep(order.name, step.name, name, start, end, end)


def _least_measures(plant, work, placed):
    """No more than those of any schedule that holds these steps."""
    ends = {order.name: order.release for order in plant.orders}
    for row in placed:
        ends[row.order] = max(ends[row.order], row.end)
    late = [(o.weight, ends[o.name] - o.due) for o in plant.orders if o.due is not None]
    completion = sum(order.weight * ends[order.name] for order in plant.orders)
    return {
        "makespan": max(ends.values()),
        "weighted_completion": completion,
        "mean_completion": completion / len(ends),
        "weighted_tardiness": sum(weight * over for weight, over in late if over > 0),
        "late_orders": sum(weight for weight, over in late if over > 0),
        "max_lateness": max((over for _, over in late), default=0),
        "setup_time": 0,
        "cost": sum(
            order.quantity * step.on[row.machine].cost
            for (order, step), row in zip(work, placed, strict=False)
        ),
        "occupancy": sum(sum(range(row.start + 1, row.end + 1)) for row in placed),
    }


def _completions(plant, work, placed):
    """Each way to add a common order, the moments of leaving, setups and maintenance."""
    tools = (
        Loaded(row.machine, t) for (_, s), row in zip(work, placed, strict=True) for t in s.tools
    )
    loading = list(dict.fromkeys(tools))
    question = plant.question()
    sequences = [question.sequence]
    if question.same_order and not question.sequence:
        sequences = list(permutations(order.name for order in plant.orders))
    rows = sorted(placed, key=lambda row: (row.start, row.end))
    for steps in product(*(_leaves(plant, row, rows) for row in rows)):
        for fillings in product(*_gaps(plant, steps)):
            setups = [stop for setups, _ in fillings for stop in setups]
            stops = [stop for _, stops in fillings for stop in stops]
            for sequence in sequences:
                yield Answer(
                    steps=steps,
                    setups=setups,
                    maintenance=stops,
                    sequence=sequence,
                    loading=loading,
                )


def _leaves(plant, row, rows):
    later = [other for other in rows[rows.index(row) + 1 :] if other.order == row.order]
    if not later or not plant.stages or plant.question().no_blocking:
        return [row]
    stage = next(stage for stage in plant.stages if later[0].machine in stage.machines)
    last = row.end if stage.buffer is None else later[0].start
    return [row._replace(leave=moment) for moment in range(row.end, last + 1)]


def _gaps(plant, steps):
    """For each gap on each machine, the (setups, maintenances) that could lie in it."""
    for machine in plant.machines:
        name = machine.name
        upkeep = [int(block.takes) for block in plant.maintenance if name in block.machines]
        changes = [c for block in plant.setups if name in block.machines for c in block.changes]
        for first, second in pairwise([None, *(row for row in steps if row.machine == name)]):
            begin, end = first.leave if first else 0, second.start
            lengths = {int(change.takes) for change in changes if change.takes}
            ways = [([], [])]
            for length in lengths:
                ways += [([Stop(name, t, t + length)], []) for t in range(begin, end - length + 1)]
            for length in upkeep:
                ways += [([], [Stop(name, t, t + length)]) for t in range(begin, end - length + 1)]
                if plant.question().no_idle:
                    ways.append(
                        ([], [Stop(name, t, t + length) for t in range(begin, end, length)])
                    )
            yield ways
