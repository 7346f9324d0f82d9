"""Run with `pytest`, once this package is installed."""

import pytest

from plantc.backends import conformance


@pytest.mark.parametrize("check", conformance.CHECKS)
def test_conformance(check):
    check("cbc")
