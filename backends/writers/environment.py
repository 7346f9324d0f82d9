"""Find a template, fill it, and say where a user's template goes wrong."""

from __future__ import annotations

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import jinja2

from ...ir.diagnostics import Place, PlantError

OURS = Path(__file__).parent / "templates"
_PIECE = 1 << 16  # characters; Jinja's own pieces can be single words


def fill(name: str, templates: str | os.PathLike[str] | None, model: object) -> Iterator[str]:
    """A template that cannot be read fails here, before the first piece is asked for."""
    folder = None if templates is None else _checked(Path(templates))
    with _blaming(folder):
        template = (_environment(folder) if folder else _plain()).get_template(name)
    return _pieces(template, folder, model)


def _checked(folder: Path) -> Path:
    names = sorted(path.name for path in OURS.glob("*.j2"))
    if not os.path.isdir(folder):
        raise PlantError.at(None, f"there is no folder of templates `{folder}`")
    if not any(os.path.isfile(folder / name) for name in names):
        hint = f"name the file after the one that it replaces: {', '.join(names)}"
        raise PlantError.at(None, f"the folder `{folder}` holds no template", hint)
    return folder


def _environment(folder: Path | None) -> jinja2.Environment:
    ours = jinja2.FileSystemLoader(OURS)
    theirs = [jinja2.FunctionLoader(lambda name: _read(folder / name))] if folder else []
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PrefixLoader({"plantc": ours}), *theirs, ours]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


@cache
def _plain() -> jinja2.Environment:
    return _environment(None)


def _read(path: Path) -> tuple[str, str, None] | None:
    if not os.path.isfile(path):
        return None
    try:
        data = path.read_bytes()
        wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return data.decode("utf-16" if wide else "utf-8-sig"), str(path), None
    except OSError as error:
        raise PlantError.at(None, f"cannot read `{path}`: {error.strerror}") from error
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        raise PlantError.at(place, "the template is not UTF-8", "save it as UTF-8") from error


def _pieces(template: jinja2.Template, folder: Path | None, model: object) -> Iterator[str]:
    pending: list[str] = []
    size = 0
    with _blaming(folder):
        for piece in template.generate(model=model):
            pending.append(piece)
            size += len(piece)
            if size >= _PIECE:
                yield "".join(pending)
                pending, size = [], 0
    yield "".join(pending)


@contextmanager
def _blaming(folder: Path | None) -> Iterator[None]:
    try:
        yield
    except (PlantError, MemoryError):
        raise
    except Exception as error:
        if folder is None:
            raise
        message = str(error) or type(error).__name__
        if isinstance(error, jinja2.TemplateNotFound):
            message = f"there is no template `{error.name}`"
        elif isinstance(error, jinja2.TemplateError) and error.message:
            message = error.message
        raise PlantError.at(_place(error, folder), f"in the template: {message}") from error


def _place(error: Exception, folder: Path) -> Place | None:
    """Jinja puts the templates' own lines in the traceback."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if path.is_relative_to(folder) and path.suffix != ".py" and (source := _read(path)):
            line = frame.lineno or 1
            text = "".join(source[0].splitlines()[line - 1 : line])
            column = len(text) - len(text.lstrip()) + 1
            return Place(frame.filename, line, column, len(text.strip()), text)
    return None
