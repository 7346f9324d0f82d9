"""Strict JSON with a row on each line, so that results can be read, searched and compared."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from .words import UNSAFE

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode
_UNSAFE = re.compile(f"[{UNSAFE}]")  # JSON itself escapes only the lowest control characters


def json_bytes(data: dict[str, Any]) -> bytes:
    try:
        text = _laid_out(data, "")
    except ValueError:  # an infinity, for which JSON has no word
        text = _laid_out(_finite(data), "")
    if not text.isascii() or "\x7f" in text:
        text = _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
    return f"{text}\n".encode()


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and (not indent or _holds_lists(value)):
        items = (f"{_encode(key)}: {_laid_out(item, inner)}" for key, item in value.items())
        return f"{{\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}}}"
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return _encode(value)
    if _holds_lists(value[0]):
        rows = f",\n{inner}".join(_laid_out(item, inner) for item in value)
    else:
        # One call encodes all rows. No string can hold `opening`, whose quotes it would escape.
        opening = f"{{{_encode(next(iter(value[0])))}: "
        rows = _encode(value)[1:-1].replace(f"}}, {opening}", f"}},\n{inner}{opening}")
    return f"[\n{inner}{rows}\n{indent}]"


def _holds_lists(value: dict[str, Any]) -> bool:
    return any(isinstance(item, list) for item in value.values())


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
