import pytest

from tests.dsl.helpers import HEAD, write


@pytest.fixture
def table(tmp_path):
    """The path of a plant with one table."""

    def table(content, kind="orders", head=HEAD, rest=""):
        return write(tmp_path, {"a.plant": f'{head}\ntable {kind} from "t" {rest}', "t": content})

    return table
