"""What a check of the log can find, and how it names a row to a person."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from monitor.store.chain import COVERED, Cell

Kind = Literal["changed", "missing", "reordered", "added", "damaged"]

# Past this many of one sort, more would tell nobody anything.
MOST_PROBLEMS = 100


@dataclass(frozen=True, slots=True)
class Problem:
    kind: Kind
    what: str  # the thing, as a person knows it
    why: str = ""

    def __str__(self) -> str:
        return f"{self.kind.capitalize()}: {self.what}." + (f" {self.why}" if self.why else "")


def cells_of(db: sqlite3.Connection, table: str, row: Cell) -> Sequence[Cell] | None:
    """The cells that a row's link covers."""
    found: Sequence[Cell] | None = db.execute(_SELECT[table], (row,)).fetchone()
    return found


_SELECT = {table: f"SELECT {', '.join(columns)} FROM {table} WHERE id = ?" for table, columns in COVERED.items()}


def name_row(db: sqlite3.Connection, table: str, row: int) -> str:
    cells = cells_of(db, table, row)
    columns = dict(zip(COVERED[table], cells, strict=True)) if cells else {}
    return f"{_meaning(db, table, row, columns)} (row {row} of {table})"


def name_transmission(db: sqlite3.Connection, number: object) -> str:
    """With its channel and time, which its record still gives if its own row has gone."""
    row = db.execute(
        "SELECT body FROM transmissions WHERE id = :number UNION ALL"
        " SELECT body FROM records WHERE type = 'transmission' AND key = CAST(:number AS TEXT)",
        {"number": number},
    ).fetchone()
    body = json_object(row[0]) if row else {}
    aired = f", on {body['channel']} at {body['time']}" if {"channel", "time"} <= body.keys() else ""
    return f"transmission {number}{aired}"[:200]


def _meaning(db: sqlite3.Connection, table: str, row: int, columns: dict[str, Cell]) -> str:
    if table == "transmissions":
        return name_transmission(db, row)
    if table == "profiles":
        return "a stored profile"
    if table == "actions":
        by = json_object(columns.get("body")).get("by")
        return f"the action {columns['kind']!r} on {columns['target']} by {by}"[:200] if columns else "an action"
    noun = {"clips": "the entry for the clip", "hearings": "the transcript", "records": "the record"}[table]
    if not columns:
        return f"{noun} of {name_transmission(db, lost)}" if (lost := _left_without(db, table)) else _UNKNOWN[table]
    if table == "records" and columns["type"] != "transmission":
        noun = f"the {columns['type']} record {columns['key']!r}"[:200]
    return noun if columns["transmission"] is None else f"{noun} of {name_transmission(db, columns['transmission'])}"


_UNKNOWN = {"clips": "the entry for a clip", "hearings": "a transcript", "records": "a record"}


def _left_without(db: sqlite3.Connection, table: str) -> int | None:
    """Whose transcript or clip a deleted row was, if it can be only one transmission's."""
    if table == "records":
        return None
    had_one = 'body LIKE \'%"clip":"%\'' if table == "clips" else "1"
    found = db.execute(
        f"SELECT DISTINCT transmission FROM records r WHERE type = 'transmission' AND {had_one}"
        f" AND NOT EXISTS (SELECT 1 FROM {table} WHERE transmission = r.transmission) LIMIT 2"
    ).fetchall()
    return found[0][0] if len(found) == 1 else None


def json_object(body: object) -> dict[str, Any]:
    try:
        value = json.loads(str(body))
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}
