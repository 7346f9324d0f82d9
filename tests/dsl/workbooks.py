"""Workbooks as bytes."""

import io
import zipfile

from openpyxl import Workbook


def workbook(*rows, prepare=None, sheets=("Sheet",)):
    book = Workbook()
    book.remove(book.active)
    for title in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if prepare:
            prepare(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(data, old, new, name_ends="sheet1.xml"):
    """The workbook with a change in the XML of one part."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            part = source.read(name)
            if name.endswith(name_ends):
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return file.getvalue()
