"""JSON from a user's file, and the place of any value in it."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from ..ir.diagnostics import Place, PlantError

Path = tuple[str | int, ...]
_BETWEEN = re.compile(r"[\s,:]*")


def decoded(data: str | bytes, name: str) -> str:
    """UTF-16 is what a redirection in Windows PowerShell writes."""
    if isinstance(data, str):
        return data.removeprefix("\ufeff")
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        place = Place(name, data.count(b"\n", 0, error.start) + 1)
        raise PlantError.at(place, "the result is not UTF-8 text", "save it as UTF-8") from None


def parsed(text: str, name: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise PlantError.at(Place(name, 1), f"an object has the key `{key[:60]}` twice")
        return found

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place, what = _place(text, name, error.pos), error.msg.removesuffix(" at")
        message = f"the result is not JSON: {what[0].lower()}{what[1:]}"
    except RecursionError:
        place, message = Place(name, 1), "the result is nested too deeply"
    except ValueError:
        place, message = Place(name, 1), "the result holds a number with too many digits"
    raise PlantError.at(place, message, "`plantc solve FILE -o result.json` writes a result")


def locate(text: str, name: str, path: Path) -> Place:
    """Where the value at `path` begins, in text that `parsed` accepted."""
    decode = json.JSONDecoder().raw_decode

    def skip(at: int) -> int:
        between = _BETWEEN.match(text, at)
        return between.end() if between else at

    at = skip(0)
    for part in path:
        at = skip(at + 1)
        if isinstance(part, int):
            for _ in range(part):
                at = skip(decode(text, at)[1])
        else:
            while (key := decode(text, at))[0] != part:
                at = skip(decode(text, skip(key[1]))[1])
            at = skip(key[1])
    return _place(text, name, at)


def spelled(path: Path) -> str:
    """Such as `steps[3].start`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in path)
    return "".join(parts).removeprefix(".")


def _place(text: str, name: str, at: int) -> Place:
    begin = text.rfind("\n", 0, at) + 1
    line = text[begin:].partition("\n")[0].rstrip("\r")
    return Place(name, text.count("\n", 0, at) + 1, at - begin + 1, text=line)
