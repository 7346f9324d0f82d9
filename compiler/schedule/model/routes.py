"""Which machine does each step, which tools it then needs, and which stages an order visits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ....ir.expression import Expr, total
from ...facts.tools import choose_loading
from .variables import Maybe, Variables, Visit, count


def choose_machines(model: Variables) -> None:
    rule = model.builder.rule("one_machine", "Each step runs on one of its machines.")
    for at, task in enumerate(model.shop.tasks):
        labels = model.task_labels(at)
        on: dict[int, Maybe] = {task.choices[0].machine: None}
        if len(task.choices) > 1:
            for choice in task.choices:
                name = model.machine_name(choice.machine)
                on[choice.machine] = model.builder.boolean("on", (*labels, name))
            rule.row(labels, total(map(count, on.values())).equals(1))
        model.on.append(on)


def load_tools(model: Variables) -> None:
    shop = model.shop
    needs = [
        (at, machine, tool)
        for at, task in enumerate(shop.tasks)
        for tool in task.tools
        for machine in model.on[at]
        if shop.machines[machine].magazine is not None or shop.tools[tool].copies is not None
    ]
    loaded = choose_loading(
        model.builder,
        [machine.name for machine in shop.machines],
        [machine.magazine for machine in shop.machines],
        shop.tools,
        ((machine, tool) for _, machine, tool in needs),
    )
    rule = model.builder.rule("tooled", "A step runs only where its tools are loaded.")
    for at, machine, tool in needs:
        labels = (*model.task_labels(at), shop.machines[machine].name, shop.tools[tool].name)
        rule.row(labels, count(model.on[at][machine]) <= loaded[machine, tool])


def choose_visits(model: Variables) -> None:
    shop = model.shop
    if not shop.stages:
        return
    for at, job in enumerate(shop.jobs):
        candidates: dict[int, list[int]] = defaultdict(list)
        for task in job.tasks:
            for stage in _stages(model, task):
                candidates[stage].append(task)
            _flow_one_way(model, task)
        model.visits.append([_visit(model, at, s, candidates[s]) for s in sorted(candidates)])


def largest_load(model: Variables) -> Expr:
    loads: dict[int, list[Expr]] = defaultdict(list)
    for task, on in zip(model.shop.tasks, model.on, strict=True):
        for machine, ticks, _ in task.choices:
            loads[machine].append(count(on[machine]) * ticks)
    most = max((model.range_of(total(load))[1] for load in loads.values()), default=0)
    largest = model.builder.integer("bottleneck", (), 0, most)
    rule = model.builder.rule("load", "No machine has more work than the bottleneck.")
    for machine, load in loads.items():
        rule.row((model.machine_name(machine),), total(load) <= largest)
    return largest


def _stage(model: Variables, machine: int) -> int:
    stage = model.shop.machines[machine].stage
    assert stage is not None
    return stage


def _stages(model: Variables, task: int) -> list[int]:
    return sorted({_stage(model, machine) for machine in model.on[task]})


def _flow_one_way(model: Variables, task: int) -> None:
    def reached(at: int, stage: int) -> Expr:
        return total(count(lit) for m, lit in model.on[at].items() if _stage(model, m) >= stage)

    rule = model.builder.rule("one_way", "No step is in an earlier stage than one before it.")
    first = _stages(model, task)[0]
    for before in model.shop.tasks[task].after:
        for stage in _stages(model, before):
            if stage > first:
                names = model.shop.tasks[before].step, model.shop.stages[stage].name
                labels = (*model.task_labels(task), *names)
                rule.row(labels, reached(before, stage) <= reached(task, stage))


def _visit(model: Variables, job: int, stage: int, tasks: Sequence[int]) -> Visit:
    builder = model.builder
    labels = model.shop.jobs[job].name, model.shop.stages[stage].name
    options = {
        task: {m: lit for m, lit in model.on[task].items() if _stage(model, m) == stage}
        for task in tasks
    }
    rule = builder.rule("visit", "An order uses one machine in a stage that it visits.")
    # A step that must be done here decides the machine.
    certain = [task for task in tasks if len(options[task]) == len(model.on[task])]
    if certain or len(tasks) == 1:
        leader = min(certain or tasks, key=lambda task: len(options[task]))
        on = options[leader]
    else:
        leader, on = None, {}
        for machine in sorted({machine for task in tasks for machine in options[task]}):
            named = (*labels, model.machine_name(machine))
            on[machine] = builder.boolean("visits_on", named)
            users = (count(each[machine]) for each in options.values() if machine in each)
            rule.row(named, count(on[machine]) <= total(users))
    for task in tasks:
        for machine, lit in options[task].items() if task != leader else ():
            step = (*model.task_labels(task), model.machine_name(machine))
            rule.row(step, count(lit) <= (count(on[machine]) if machine in on else 0))
    present = None
    if not certain:
        present = builder.boolean("visits", labels)
        rule.row(labels, total(map(count, on.values())).equals(present))
    return Visit(job, stage, tasks, on, present)
