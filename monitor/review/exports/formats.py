"""Rows as CSV, JSON or a workbook. What was said on the air stays text, however it begins."""

import csv
import io
import json
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import IO, Any

from models.errors import WatchdeskError
from models.times import iso

Cell = str | int | float | bool | datetime | None
Rows = Iterable[Sequence[Cell]]

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
ROWS_ON_A_SHEET = 1_048_575  # Excel's limit, less the header
_LONGEST_CELL = 32_767
_CUT = " [cut short]"
_WIDE_COLUMNS = ("text", "original_text", "words", "explanation", "better", "review_note", "size_up", "address")


def format_named(name: str) -> str:
    if name.casefold() not in MEDIA_TYPES:
        raise WatchdeskError(f"There is no format {name!r}. Use one of {', '.join(MEDIA_TYPES)}.")
    return name.casefold()


def write_rows(file: IO[bytes], kind: str, name: str, columns: Sequence[str], rows: Rows) -> int:
    """Returns how many rows were written."""
    if kind == "xlsx":
        return _write_workbook(file, name, columns, rows)
    return _write_csv(file, columns, rows) if kind == "csv" else _write_json(file, columns, rows)


def _write_csv(file: IO[bytes], columns: Sequence[str], rows: Rows) -> int:
    line = io.StringIO()
    writer = csv.writer(line)

    def write(cells: Iterable[object]) -> None:
        writer.writerow(cells)
        file.write(line.getvalue().encode())
        line.seek(0)
        line.truncate()

    write(columns)
    count = 0
    for row in rows:
        write(map(_csv_cell, row))
        count += 1
    return count


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, datetime):
        return iso(cell)
    if isinstance(cell, str) and cell:
        # Spreadsheets skip leading blanks, and some take the full-width signs too.
        first = unicodedata.normalize("NFKC", cell.lstrip()[:1])
        if first in ("=", "+", "-", "@") or cell[0] in "\t\r\n":
            return f"'{cell}"
    return cell


def _write_json(file: IO[bytes], columns: Sequence[str], rows: Rows) -> int:
    count = 0
    file.write(b"[")
    for count, row in enumerate(rows, 1):
        line = json.dumps(dict(zip(columns, row, strict=True)), ensure_ascii=False, default=iso)
        file.write((b"\n" if count == 1 else b",\n") + line.encode())
    file.write(b"\n]\n")
    return count


def _write_workbook(file: IO[bytes], name: str, columns: Sequence[str], rows: Rows) -> int:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    book = xlsxwriter.Workbook(file, {"constant_memory": True, "remove_timezone": True, "use_zip64": True})
    bold = book.add_format({"bold": True})
    clocks: dict[str, Any] = {}

    def clock(time: datetime) -> Any:
        # A workbook's times have no zone, so the offset is shown by the cell's format.
        offset = f"{time:%z}"
        if offset not in clocks:
            clocks[offset] = book.add_format({"num_format": f'yyyy-mm-dd hh:mm:ss "{offset[:3]}:{offset[3:5]}"'})
        return clocks[offset]

    def new_sheet() -> Any:
        sheets = len(book.worksheets())
        sheet = book.add_worksheet(f"{name} {sheets + 1}" if sheets else name)
        for at, column in enumerate(columns):
            sheet.set_column(at, at, _width(column))
        sheet.write_row(0, 0, columns, bold)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, 0, len(columns) - 1)
        return sheet

    sheet, count = new_sheet(), 0
    for row in rows:
        if count and count % ROWS_ON_A_SHEET == 0:
            sheet = new_sheet()
        for at, cell in enumerate(row):
            _write_cell(sheet, count % ROWS_ON_A_SHEET + 1, at, cell, clock)
        count += 1
    try:
        book.close()
    except FileCreateError as error:
        raise WatchdeskError(f"Cannot write the workbook: {error}. Check the free space.") from error
    return count


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, clock: Callable[[datetime], Any]) -> None:
    if isinstance(cell, str):
        text = cell if len(cell) <= _LONGEST_CELL else cell[: _LONGEST_CELL - len(_CUT)] + _CUT
        # XlsxWriter takes a string in <r> tags for rich text, and would write it as markup.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text)
    elif isinstance(cell, datetime):
        sheet.write_datetime(row, column, cell, clock(cell))
    elif cell is not None:
        sheet.write(row, column, cell)


def _width(column: str) -> int:
    if column in _WIDE_COLUMNS:
        return 50
    return 27 if column.startswith("time") and column != "time_basis" else max(14, len(column) + 3)
