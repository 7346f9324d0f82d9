"""The version of an installed package, found without importing it."""

from __future__ import annotations

from functools import cache


@cache
def package_version(package: str) -> str | None:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return None
