"""Walking the hash chain, and working out what was done where it breaks."""

import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from monitor.store.chain import COVERED, START, Cell, link_hash
from monitor.store.custody.problems import MOST_PROBLEMS, Problem, cells_of, name_row


@dataclass(frozen=True, slots=True)
class _Link:
    id: int
    table: str
    row: int
    hash: str
    previous: str
    after_gap: bool

    def fits(self, cells: Sequence[Cell] | None, previous: str | None = None) -> bool:
        try:
            return cells is not None and link_hash(previous or self.previous, self.table, self.row, cells) == self.hash
        except TypeError:  # a blob, which Watchdesk never writes
            return False


def check_links(db: sqlite3.Connection) -> list[Problem]:
    """In the order of the chain. Each link is checked against the one stored before it, so one edit is one problem."""
    broken = _broken_links(db)
    unlinked = list(_unlinked_rows(db))
    suspects = [(link.table, link.row) for link in broken if link.table in COVERED] + unlinked
    hashes = {each for link in broken for each in (link.hash, link.previous)}
    gone = list(_gone_with_their_links(db))
    problems = [
        Problem("missing", name_row(db, table, row), "It was deleted with its link in the chain.")
        for table, row in gone
    ]
    moved = set()
    for link in broken:
        if link.table not in COVERED or not isinstance(link.row, int):
            problems.append(Problem("changed", f"link {link.id} of the chain", "It points at no evidence."))
        elif (place := _found_elsewhere(db, link, suspects)) is not None:
            moved.add((link.table, place))
            why = f"What was written as row {link.row} now stands as row {place}."
            problems.append(Problem("reordered", name_row(db, link.table, link.row), why))
        elif not (link.after_gap and gone):
            problems.append(_diagnosis(db, link, hashes))
    return problems + [
        Problem("added", name_row(db, table, row), "It has no link in the chain.")
        for table, row in unlinked
        if (table, row) not in moved
    ]


def holds_head(db: sqlite3.Connection, head: str) -> int | None:
    """How long the chain was when its head began with these digits. None if it never was."""
    if START.startswith(head):
        return 0
    row = db.execute("SELECT id FROM chain WHERE substr(hash, 1, ?) = ?", (len(head), head)).fetchone()
    return int(row[0]) if row else None


def _broken_links(db: sqlite3.Connection) -> list[_Link]:
    broken: list[_Link] = []
    previous, expected = START, 1
    for number, table, row, digest in db.execute("SELECT id, source, row, hash FROM chain ORDER BY id"):
        link = _Link(number, table, row, str(digest), previous, after_gap=number != expected)
        if table not in COVERED or not link.fits(cells_of(db, table, row)):
            broken.append(link)
            if len(broken) == MOST_PROBLEMS:
                break
        previous, expected = link.hash, number + 1
    return broken


def _diagnosis(db: sqlite3.Connection, link: _Link, hashes: set[str]) -> Problem:
    cells, name = cells_of(db, link.table, link.row), name_row(db, link.table, link.row)
    if cells is None:
        return Problem("missing", name, "The chain has its link, but the row was deleted.")
    if any(link.fits(cells, previous) for previous in hashes):
        return Problem("reordered", name, f"It is as written, but link {link.id} follows another link than it did.")
    if link.after_gap:
        return Problem("missing", f"what the chain held just before {name}", f"Link {link.id - 1} was deleted.")
    return Problem("changed", name, f"It does not match link {link.id} of the chain.")


def _found_elsewhere(db: sqlite3.Connection, link: _Link, suspects: list[tuple[str, int]]) -> int | None:
    others = (row for table, row in suspects if table == link.table and row != link.row)
    return next((row for row in others if link.fits(cells_of(db, link.table, row))), None)


def _unlinked_rows(db: sqlite3.Connection) -> Iterator[tuple[str, int]]:
    for table in COVERED:
        query = f"SELECT id FROM {table} EXCEPT SELECT row FROM chain WHERE source = ? ORDER BY 1 LIMIT ?"
        yield from ((table, row) for (row,) in db.execute(query, (table, MOST_PROBLEMS)).fetchall())


def _gone_with_their_links(db: sqlite3.Connection) -> Iterator[tuple[str, int]]:
    """Rows are numbered from 1 without gaps, so a gap names the first of what was taken out."""
    for table in COVERED:
        query = (
            f"WITH known (id) AS (SELECT id FROM {table} UNION SELECT row FROM chain WHERE source = ?"
            " AND typeof(row) = 'integer'), pairs AS (SELECT id, lag(id, 1, 0) OVER (ORDER BY id) AS before FROM known)"
            f" SELECT before + 1 FROM pairs WHERE id > before + 1 AND id IN (SELECT row FROM chain WHERE source = ?)"
            " LIMIT ?"
        )
        yield from ((table, row) for (row,) in db.execute(query, (table, table, MOST_PROBLEMS)).fetchall())
