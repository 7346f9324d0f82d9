"""The back ends by name: ours, and those of the entry-point group `plantc.backends`."""

from __future__ import annotations

import difflib
import importlib
from typing import TYPE_CHECKING, NamedTuple

from ..ir.diagnostics import PlantError, SolverError
from .base import Backend

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "plantc.backends"
_OURS = {
    "highs": "Highs",
    "scip": "Scip",
    "cpsat": "CpSat",
    "minizinc": "MiniZinc",
    "search": "Search",
}


class Listing(NamedTuple):
    name: str
    version: str | None  # None: it is missing or broken
    install: str  # how to get it, or what is wrong with it
    plugin: bool


def find(name: str) -> Backend:
    """The back end `NAME` or `NAME:VARIANT`, ready to solve."""
    base, _, variant = name.partition(":")
    backend = _create(base, variant or None)
    if variant and not backend.has_variants:
        raise PlantError.at(None, f"the back end `{base}` has no variant `{variant}`")
    if _version(base, backend) is None:
        raise SolverError(f"the back end `{name}` is not installed: {backend.install}")
    return backend


def names() -> list[str]:
    """Ours first. No plug-in is loaded."""
    return [*_OURS, *_plugins()]


def available() -> list[Listing]:
    listings = []
    for name in names():
        try:
            backend = _create(name, None)
            version, install = _version(name, backend), backend.install
        except SolverError as error:
            version, install = None, str(error)
        listings.append(Listing(name, version, install, name not in _OURS))
    return listings


def _create(name: str, variant: str | None) -> Backend:
    if name in _OURS:
        module = importlib.import_module(f"{__package__}.solvers.{name}")
        backend: Backend = getattr(module, _OURS[name])(variant)
        return backend
    if entry := _plugins().get(name):
        return _load(entry, variant)
    known = ["auto", *names()]
    near = difflib.get_close_matches(name.lower(), known, 1)
    hint = f"did you mean `{near[0]}`?" if near else f"choose from {', '.join(known)}"
    raise PlantError.at(None, f"there is no back end `{name}`", hint)


def _plugins() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    entries = sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, entry.value))
    return {entry.name: entry for entry in entries if entry.name not in (*_OURS, "auto")}


def _load(entry: EntryPoint, variant: str | None) -> Backend:
    try:
        backend = entry.load()(variant)
        if not isinstance(backend, Backend):
            raise TypeError(f"{entry.value} is not a subclass of Backend")
        if backend.name != entry.name:
            raise ValueError(f"it calls itself `{backend.name}`")
    except (Exception, SystemExit) as error:
        raise _broken(entry.name, error) from error
    return backend


def _version(name: str, backend: Backend) -> str | None:
    try:
        return backend.version()
    except (PlantError, SolverError):
        raise
    except Exception as error:
        raise _broken(name, error) from error


def _broken(name: str, error: BaseException) -> SolverError:
    return SolverError(f"the back end `{name}` is broken: {type(error).__name__}: {error}")
