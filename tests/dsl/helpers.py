import pytest

from plantc import dsl
from plantc.ir.diagnostics import PlantError

HEAD = "time h\nstart 2027-01-04\nproduct p\nproduct Gehäuse\n"
SHOP = "machine m\nproduct p { step s on m takes 1 }\n"


def mistakes(source, **options):
    """The diagnostics of a plant's text or file, which must have some."""
    with pytest.raises(PlantError) as raised:
        (dsl.loads if isinstance(source, str) else dsl.load)(source, **options)
    assert raised.value.diagnostics
    return raised.value.diagnostics


def mistake(source, **options):
    """The one mistake of a plant."""
    [found] = mistakes(source, **options)
    return found


def marked(diagnostic):
    """The text above the caret."""
    place = diagnostic.place
    return place.text[place.column - 1 : place.column - 1 + place.width]


def write(folder, files):
    """Write these files, given as text or bytes by name, and give the path of the first."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))
