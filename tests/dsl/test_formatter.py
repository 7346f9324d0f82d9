import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantc import dsl
from plantc.dsl.formatter import formatted
from plantc.ir.diagnostics import PlantError
from tests.dsl.test_facts import EVERYTHING

UNTIDY = """

#heading  \r
MACHINE  Mill [ 1 .. 3 ]{Speed 1.5;;down 1 .. 2 ,3d..4d;};machine "a  b"


Product p
{ step a ON Mill takes 1 # one
or "a  b" takes 20# two
\t\t# alone
   demand 1,
2;stock 1;

}
setup Mill{p->*takes 3}schedule{SAME   ORDER}"""
TIDY = """\
#heading
machine Mill[1..3] { speed 1.5; down 1..2, 3d..4d }
machine "a  b"

product p {
  step a on Mill takes 1  # one
      or "a  b" takes 20  # two
  # alone
  demand 1,
      2; stock 1
}
setup Mill { p -> * takes 3 }
schedule { same order }
"""


def test_the_standard_layout():
    assert formatted(UNTIDY) == TIDY
    assert formatted(TIDY) == TIDY
    assert formatted(" \n") == ""
    assert (
        formatted("setup m {\na->b forbidden;\nor->b forbidden}").splitlines()[2]
        == '  "or" -> b forbidden'
    )


def test_names_need_not_resolve_but_the_syntax_must():
    assert formatted('include  "absent"\ngroup g=x') == 'include "absent"\ngroup g = x\n'
    with pytest.raises(PlantError, match=r"a\.plant:1:13"):
        formatted("machine m { sped 1 }", "a.plant")


ENDS = ["\n", "\n\n\n", ";", " ;\n;", " # a;b } \n", "\n# c\n", "\r\n\t"]
SPELLINGS = {
    "\n": ENDS,
    "; ": ENDS,
    "{ ": ["{", "{\n", "{;", "\n{ # d\n\n", " # e\n{ "],
    " }": ["}", ";}", "\n}", " # f\n\n}"],
    ", ": [", ", " ,\n", ", # g\n\n # h\n"],
    " needs": [" NEEDS", "\n needs", " # i\n\n# j\nneeds"],
    " ": [" ", "\t", "   "],
}
PARTS = re.split(
    f"({'|'.join(map(re.escape, SPELLINGS))})", EVERYTHING + "schedule { minimize cost }"
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True))
def test_formatting_keeps_meaning_and_comments_and_is_idempotent(random):
    text = "".join(random.choice(SPELLINGS.get(part, [part])) for part in PARTS)
    tidy = formatted(text)
    assert formatted(tidy) == tidy
    assert dsl.loads(tidy) == dsl.loads("".join(PARTS))
    assert re.findall("#.*", tidy) == [comment.rstrip() for comment in re.findall("#.*", text)]
