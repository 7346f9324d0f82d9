"""A line in the one form that the kernels know: a chain of machines with no buffer or no limit.

A buffer of b places becomes b machines that take no time. Each job's clock stops while it travels,
which turns transport into a part of the gap that two jobs need between them on a machine.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...ir.shop import FORBIDDEN
from .line import UNLIMITED, Line, Whole

Times = NDArray[Any]  # 32-bit where that is enough, else 64-bit
TIGHT = 1  # a job cannot wait just before this machine
REAL = 2  # it is a machine of the line, and not a place
RIGID = 4  # a job cannot stay on it
_MOST_PLACES = 240  # in all; larger buffers are searched as if they were smaller
_MOST_GAPS = 30_000_000


class Chain(NamedTuple):
    times: Times  # by job and machine
    kinds: Whole  # by job; the last entry stands for the start and the end of the schedule
    gaps: Times  # by kind, next kind and machine
    traits: Whole  # by machine, the sum of its flags; then 0
    has_gaps: bool
    cyclic: bool
    far: int  # beyond any value; twice this still fits the type


def fits(line: Line) -> bool:
    """Is the table of gaps small enough?"""
    machines = line.stages + int(_places(line).clip(0).sum())
    return (len(_kinds(line)[0]) + 1) ** 2 * machines <= _MOST_GAPS


def faithful(line: Line) -> bool:
    """Does the chain have just the schedules of the line? If not, it has fewer."""
    shrunk = (_places(line) != line.places) & (line.places < line.jobs)
    return not (shrunk.any() or line.overtaking.any())


def offset(line: Line, cyclic: bool) -> int:
    """What the chain's values leave out: the transport that every job has."""
    return 0 if cyclic else int(line.transport.min(axis=0).sum())


def to_chain(line: Line, cyclic: bool) -> Chain:
    places = _places(line)
    stage = np.repeat(np.arange(line.stages), places.clip(0) + 1)
    real = np.cumsum(places.clip(0) + 1) - 1
    traits = np.append(TIGHT * (places[stage] != UNLIMITED), 0)
    traits[real] += REAL + RIGID * line.no_blocking
    examples, kinds = _kinds(line)
    gaps, forbidden = _gaps(line, examples, stage, real)
    penalty = min(line.horizon + 1, 2**59 // (line.jobs + 2)) if forbidden.any() else 0
    gaps[forbidden] = penalty
    far = 2 * line.horizon + penalty * (line.jobs + 1) + 1
    dtype = np.int32 if far < 2**29 else np.int64
    times = np.zeros((line.jobs, len(stage)), dtype)
    times[:, real] = line.times
    return Chain(
        times,
        np.append(kinds, len(examples)),
        gaps.astype(dtype),
        traits,
        bool(gaps.any()),
        cyclic,
        far,
    )


def _places(line: Line) -> Whole:
    """A buffer that holds all the orders counts as unlimited."""
    places = np.where(line.places >= line.jobs, UNLIMITED, line.places)
    if places.clip(0).sum() > _MOST_PLACES:
        return places.clip(max=max(1, _MOST_PLACES // int(np.count_nonzero(places > 0))))
    return places


def _kinds(line: Line) -> tuple[Whole, Whole]:
    """One job of each kind that has gaps of its own, and each job's kind."""
    traits = np.column_stack([line.transport, line.kinds * line.has_setups])
    _, examples, kinds = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    return examples, kinds.ravel()


def _gaps(
    line: Line, examples: Whole, stage: Whole, real: Whole
) -> tuple[Whole, NDArray[np.bool_]]:
    """The gaps, and the pairs of kinds that are forbidden."""
    travelled = np.cumsum(line.transport[examples], axis=1)[:, stage]
    kinds = line.kinds[examples]
    gaps = np.zeros((len(kinds) + 1, len(kinds) + 1, len(stage)), np.int64)
    for machine, matrix, last in zip(real, line.setups, line.last, strict=True):
        if matrix is not None:
            gaps[:-1, :-1, machine] = matrix[np.ix_(kinds, kinds)]
            gaps[-1, :-1, machine] = 0 if last is None else matrix[last, kinds]
    forbidden = np.any(gaps == FORBIDDEN, axis=2)
    gaps[:-1, :-1] += travelled[:, None] - travelled
    gaps[-1, :-1] = np.maximum(gaps[-1, :-1] - travelled, 0)
    gaps[:-1, -1] = travelled[:, -1:] - offset(line, cyclic=False)
    return gaps, forbidden
