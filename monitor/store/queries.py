"""Reading records as they now stand."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, TypeVar

from models.codec import from_json
from models.names import LARGEST_ID
from models.records import RECORD_TYPES, EmergencyRecord, Record, StatusRecord, TransmissionRecord
from monitor.store.evidence import PATCHED
from monitor.store.log import Log
from monitor.store.search_words import search_query
from monitor.store.versions import decode

R = TypeVar("R", bound=Record)

_NAMES: dict[type, str] = {kind: name for name, kind in RECORD_TYPES.items()}
# Up to this many matches are fetched and sorted. With more, a walk along the time index soon fills a page.
_FEW_MATCHES = 5000
_STRETCHES = (300, 5000)
# A stretch whose numbers are spread this many times wider than its length, as after an import, saves nothing.
_SCATTERED = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Filter:
    since: datetime | None = None
    until: datetime | None = None  # not included
    unit: str | None = None  # for a transmission: spoke, is named, or changed status by it
    # These two are for transmissions, and go by who is known to have spoken. A guessed speaker is nobody.
    speaker: str | None = None
    department: str | None = None
    channel: str | None = None
    patches: bool = True  # whether `channel` takes in the calls that were patched to it
    words: str | None = None  # all must be in the record's transmission; "quoted words" stay together
    incident: int | None = None
    # review: an unsure status that awaits a person. unacknowledged: an emergency, ended or not, that no operator
    # has touched. open: an incident, or an acknowledged emergency. due: a reminder that is still unmet.
    state: Literal["review", "unacknowledged", "open", "due"] | None = None


EVERYTHING = Filter()


def type_name(kind: type[R]) -> str:
    return _NAMES[kind]


def get(log: Log, kind: type[R], key: object) -> R | None:
    row = log.db.execute(
        "SELECT body FROM records INDEXED BY records_by_key WHERE type = ? AND key = ? AND current",
        (_NAMES[kind], str(key)),
    ).fetchone()
    return from_json(kind, row[0]) if row else None


def find(
    log: Log,
    kind: type[R],
    where: Filter = EVERYTHING,
    *,
    newest_first: bool = False,
    limit: int | None = None,
    offset: int = 0,
) -> Iterator[R]:
    """Records of one type in air order, read as they are asked for."""
    plan, way = _plan(log, kind, where), "DESC" if newest_first else "ASC"
    rows: list[tuple[str]] | None = None
    if limit and plan.common_words:
        rows = _near_the_start(log, plan, way, limit, offset)
    for (body,) in plan.page(log, way, limit, offset) if rows is None else rows:
        yield from_json(kind, body)


def count(log: Log, kind: type[R], where: Filter = EVERYTHING) -> int:
    return int(_plan(log, kind, where).select(log, "count(*)").fetchone()[0])


def derived_from(log: Log, transmission: int) -> list[Record]:
    """The statuses, alerts, findings, reminders and emergency that point at a transmission."""
    rows = log.db.execute(
        "SELECT type, body FROM records INDEXED BY records_by_transmission"
        " WHERE current AND transmission = ? AND type != 'transmission' ORDER BY id",
        (transmission,),
    )
    return [decode(kind, body) for kind, body in rows]


def board(log: Log) -> list[StatusRecord]:
    """Each unit's latest sure status, however old."""
    rows = log.db.execute(
        "SELECT (SELECT body FROM records INDEXED BY records_by_unit WHERE current AND type = 'status'"
        " AND unit = units.name AND state IS NULL ORDER BY at DESC, id DESC LIMIT 1) FROM units"
    )
    return [from_json(StatusRecord, body) for (body,) in rows if body]


def channels(log: Log) -> list[str]:
    return [name for (name,) in log.db.execute("SELECT name FROM channels")]


def units(log: Log) -> list[str]:
    """Every unit that has had a status, sure or not."""
    return [name for (name,) in log.db.execute("SELECT name FROM units")]


def mentioned_units(log: Log) -> list[str]:
    return [unit for (unit,) in log.db.execute("SELECT DISTINCT unit FROM mentions")]


def mentioned_unit(log: Log, name: str) -> str | None:
    """The log's spelling of a unit that was named on the air."""
    row = log.db.execute("SELECT unit FROM mentions WHERE unit = ? LIMIT 1", (name,)).fetchone()
    return str(row[0]) if row else None


def departments(log: Log) -> list[str]:
    query = "SELECT DISTINCT json_extract(body, '$.department') FROM records WHERE current AND type = 'transmission'"
    return [name for (name,) in log.db.execute(query) if name]


def heard_live(log: Log, record: Record) -> bool:
    """Whether a record belongs to the live board, even if a correction made it."""
    query = (
        "SELECT watches.live FROM records INDEXED BY records_by_key JOIN steps ON steps.id = step"
        " JOIN watches ON watches.id = watch WHERE type = ? AND key = ? AND current"
    )
    row = log.db.execute(query, (record.type, str(record.id))).fetchone()
    return bool(row and row[0])


def unheeded_but_open(log: Log, before: datetime, limit: int) -> list[EmergencyRecord]:
    """Older emergencies that nothing has ended and nobody has acknowledged, newest first."""
    rows = log.db.execute(
        "SELECT body FROM records INDEXED BY records_by_state WHERE current AND type = 'emergency'"
        " AND state = 'unacknowledged' AND at < ? AND json_extract(body, '$.state') = 'open' ORDER BY at DESC LIMIT ?",
        (before.timestamp(), limit),
    )
    return [from_json(EmergencyRecord, body) for (body,) in rows]


def unheeded_and_late(log: Log, since: datetime, limit: int) -> list[EmergencyRecord]:
    """Emergencies that nobody has acknowledged, and that arrived since then though their own time is earlier."""
    rows = log.db.execute(
        "SELECT body FROM records INDEXED BY records_by_state WHERE current AND type = 'emergency'"
        " AND state = 'unacknowledged' AND at < ?1 AND (julianday(json_extract(body, '$.arrived')) - 2440587.5) * 86400"
        " >= ?1 ORDER BY id DESC LIMIT ?2",
        (since.timestamp(), limit),
    )
    return [from_json(EmergencyRecord, body) for (body,) in rows]


def untranscribed(log: Log, job: str, channel: str, limit: int) -> list[int]:
    """The newest transmissions that have ended and still await their words. An empty `channel` means any."""
    rows = log.db.execute(
        "SELECT transmission FROM backlog WHERE job = ? AND NOT still_open AND ? COLLATE NOCASE IN ('', channel)"
        " ORDER BY at DESC LIMIT ?",
        (job, channel, limit),
    )
    return [number for (number,) in rows]


def revision(log: Log) -> int:
    """A number that goes up whenever any program adds a record or an action."""
    return int(log.db.execute("SELECT coalesce(max(id), 0) FROM chain").fetchone()[0])


@dataclass(frozen=True, slots=True)
class _Plan:
    source: str  # the tables to read
    walked: str  # the one whose index gives the order
    conditions: dict[str, object]  # each with its one value
    common_words: str | None  # a search with too many matches to fetch and sort
    numbers: tuple[int, int] = (0, LARGEST_ID)  # no transmission outside these need be searched

    def select(self, log: Log, columns: str, ending: str = "", *more: object) -> sqlite3.Cursor:
        tests, values = ["r.current", *self.conditions], list(self.conditions.values())
        if self.common_words:
            # The plus keeps SQLite from fetching every match: it lists them once, and tests the index against the list.
            listed = "SELECT rowid FROM search WHERE search MATCH ? AND rowid BETWEEN ? AND ?"
            tests.append(f"+{self.walked}.transmission IN ({listed})")
            values += [self.common_words, *self.numbers]
        query = f"SELECT {columns} FROM {self.source} WHERE {' AND '.join(tests)} {ending}"
        return log.db.execute(query, [*values, *more])

    def page(self, log: Log, way: str, limit: int | None, offset: int) -> sqlite3.Cursor:
        ending = f"ORDER BY {self.walked}.at {way}, r.id {way} LIMIT ? OFFSET ?"
        return self.select(log, "r.body", ending, -1 if limit is None else limit, offset)


def _near_the_start(log: Log, plan: _Plan, way: str, limit: int, offset: int) -> list[tuple[str]] | None:
    """The page, if an early stretch of the walk holds it. That spares listing every match of a common word."""
    time, wordless = f"{plan.walked}.at", replace(plan, common_words=None)
    for stretch in _STRETCHES:
        edge = wordless.select(log, time, f"ORDER BY {time} {way} LIMIT 1 OFFSET ?", stretch).fetchone()
        within = plan.conditions | ({f"? {'<' if way == 'DESC' else '>'} {time}": edge[0]} if edge else {})
        ends = replace(wordless, conditions=within).select(log, "min(r.transmission), max(r.transmission)").fetchone()
        if ends[0] is None or ends[1] - ends[0] > stretch * _SCATTERED:
            break
        rows = replace(plan, conditions=within, numbers=ends).page(log, way, limit, offset).fetchall()
        if len(rows) == limit or edge is None:
            return rows
    return None


def _plan(log: Log, kind: type[R], where: Filter) -> _Plan:
    """The index is always named: with no statistics SQLite can pick one that reads a million rows."""
    conditions: dict[str, object] = {"r.type = ?": _NAMES[kind]}
    mentioned = where.unit if kind is TransmissionRecord else None
    index, walked = "records_by_time", "r"
    patched = patched_to(log, where)
    if patched:
        conditions[f"(r.channel = ? OR r.transmission IN ({','.join(map(str, patched))}))"] = where.channel
    for value, column in (
        (None if patched else where.channel, "channel"),
        (where.speaker or (None if mentioned else where.unit), "unit"),
        (where.state, "state"),
        (where.incident, "incident"),
    ):
        if value not in (None, ""):
            conditions[f"r.{column} = ?"], index = value, f"records_by_{column}"
    if where.department:
        conditions["json_extract(r.body, '$.department') = ? COLLATE NOCASE"] = where.department
    if where.speaker or where.department:
        conditions["json_extract(r.body, '$.unit_unsure') IS NOT ?"] = 1
    source = f"records r INDEXED BY {index}"
    words = search_query(where.words)
    if words and _matches(log, words) < _FEW_MATCHES:
        conditions["search MATCH ?"], words = words, None
        source = "search CROSS JOIN records r INDEXED BY records_by_transmission ON r.transmission = search.rowid"
        if mentioned:
            same = "at = r.at AND transmission = r.transmission"
            conditions[f"EXISTS (SELECT 1 FROM mentions WHERE unit = ? AND {same})"] = mentioned
    elif mentioned:
        conditions["m.unit = ?"], walked = mentioned, "m"
        # Each plus keeps a bound on `m.at` from being tried on `r` in place of this exact match.
        source = f"mentions m CROSS JOIN {source} ON r.at = +m.at AND r.transmission = +m.transmission"
    if where.since:
        conditions[f"{walked}.at >= ?"] = where.since.timestamp()
    if where.until:
        conditions[f"{walked}.at < ?"] = where.until.timestamp()
    return _Plan(source, walked, conditions, words)


def patched_to(log: Log, where: Filter) -> list[int]:
    """The transmissions that pass the filter's channel only because they were patched to it."""
    if not where.channel or not where.patches:
        return []
    query = "SELECT json_extract(body, '$.detail.of') FROM actions WHERE kind = ? AND target = ?"
    return [int(number) for (number,) in log.db.execute(query, (PATCHED, where.channel.casefold()))]


def _matches(log: Log, query: str) -> int:
    counted = "SELECT count(*) FROM (SELECT 1 FROM search WHERE search MATCH ? LIMIT ?)"
    return int(log.db.execute(counted, (query, _FEW_MATCHES)).fetchone()[0])
