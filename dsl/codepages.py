"""Which code page is a file in? The one in which its words are known, or look like a language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import islice

_WEST = "äöüß àâçéèêëîïôùûœ áéíñóúü¿¡ áàâãçéêíóôõú àèéìòù åäöé æøåé"
# For each code page, the letters beyond ASCII of the languages that are written in it.
_ALPHABETS = {
    "cp1252": f"{_WEST} áðéíóúýþæö",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľĺňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1251": "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",
    "cp1254": "çğıİöşü",
    "cp1253": "αβγδεζηθικλμνξοπρστυφχψωςάέήίόύώϊϋ",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
    "cp1255": "",
    "cp1256": "",
    "cp932": "".join(map(chr, range(0x3041, 0x30FD))),
    "gbk": "",
    "cp949": "",
    "cp950": "",
    "cp850": _WEST,
    "mac_roman": _WEST,
    "latin-1": "",  # reads any bytes
}
_SIGNS = set("€£°–—’‘“”„«»…×µ§")
_WORD = re.compile(r"[^\s\x00-@\[-`{-\x7f]+")
_SAMPLE = 2000  # lines


def foreign_words(text: str) -> Iterator[str]:
    """The words with a character beyond ASCII."""
    words = dict.fromkeys(_WORD.findall(text))
    return (unicodedata.normalize("NFC", word).lower() for word in words if not word.isascii())


def best_code_page(data: bytes, known: Collection[str]) -> str:
    lines = [line for line in data.splitlines() if not line.isascii()]
    foreign = b"\n".join(lines)
    scores = {}
    for page, alphabets in _ALPHABETS.items():
        try:
            text = foreign.decode(page)
            data.decode(page)
        except UnicodeDecodeError:
            continue
        words = list(islice(foreign_words(text[: 200 * _SAMPLE]), _SAMPLE))
        likeness = max(_likeness(words, letters) for letters in alphabets.split(" "))
        scores[page] = (sum(word in known for word in words), likeness)
    return max(scores, key=scores.__getitem__)


def _likeness(words: Collection[str], alphabet: str) -> float:
    """The share of the foreign characters that this language would use as they are used."""
    latin = alphabet < "\u0370"
    letters = {*alphabet.lower(), *_SIGNS}
    fitting = total = 0
    for word in words:
        foreign = [character for character in word if not character.isascii()]
        pure = len(foreign) == len(word)
        # Accents stand among ASCII letters, and the letters of other scripts do not.
        if (not pure or len(word) < 3) if latin else pure:
            fitting += sum(character in letters for character in foreign)
        total += len(foreign)
    return fitting / max(total, 1)
