"""Searching a large log quickly.

SQLite walks one index and tests each row against the rest, which takes most of a second when two large sets barely
meet. Here each filter is read from its own index as a list of numbers, and the lists meet in memory. That needs every
record's time, channel and transmission at hand, at 20 bytes a record.
"""

import sqlite3
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from models.codec import from_json
from models.names import LARGEST_ID
from models.records import RECORD_TYPES, Record, TransmissionRecord
from monitor.store import queries, versions
from monitor.store.log import Log
from monitor.store.queries import Filter
from monitor.store.search_words import search_query

R = TypeVar("R", bound=Record)
Numbers = NDArray[np.integer]

_SHALLOW = 1000  # SQLite skips this many records of one index in no time
_FEW_MATCHES = 20_000
# A common word is first looked for among this many times as many records as the page needs.
_NEAR = 40
_MICROSECONDS = 1_000_000
_CATCH_UP_EVERY_S = 300


def _none() -> Numbers:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, slots=True)
class _Cards:
    """The current records of one type as of event `seq`, as columns in no order."""

    seq: int = 0
    ids: Numbers = field(default_factory=_none)
    times: Numbers = field(default_factory=_none)
    transmissions: Numbers = field(default_factory=_none)  # 0 for none
    channels: Numbers = field(default_factory=_none)
    codes: dict[bytes | None, int] = field(default_factory=dict)  # what `channels` holds for each name


class SearchIndex:
    """Any thread may search. It follows what any program adds to the log."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._cards = dict.fromkeys(RECORD_TYPES, _Cards())
        self._locks = {name: threading.Lock() for name in self._cards}

    def catch_up(self) -> None:
        for name in RECORD_TYPES:
            with self._log.reading():
                self._cards_of(name)

    def follow(self, stopping: threading.Event) -> None:
        """For a thread of its own, so that no search waits for the whole log, or a month of it, to be read."""
        with self._log:
            while not stopping.is_set():
                with suppress(sqlite3.Error):  # a search will meet the same error, and say so
                    self.catch_up()
                stopping.wait(_CATCH_UP_EVERY_S)

    def find(self, kind: type[R], where: Filter, *, newest_first: bool, limit: int, offset: int = 0) -> list[R]:
        """What `queries.find` gives."""
        log = self._log
        with log.reading() as db:
            cards = None if _one_index_serves(where, offset) else self._cards_of(queries.type_name(kind))
            if cards is None:
                return list(queries.find(log, kind, where, newest_first=newest_first, limit=limit, offset=offset))
            rows = np.flatnonzero(_passing(log, kind, cards, where))
            way = -1 if newest_first else 1
            if query := search_query(where.words):
                rows = rows[_saying(log, query, cards.transmissions[rows], way * cards.times[rows], offset + limit)]
            ids = cards.ids[rows]
            page = ids[_page(way * cards.times[rows], way * ids, offset, limit)].tolist()
            bodies = (db.execute("SELECT body FROM records WHERE id = ?", (number,)).fetchone() for number in page)
            return [from_json(kind, body) for (body,) in bodies]

    def _cards_of(self, name: str) -> _Cards | None:
        """None if another thread has brought them past this one's view of the log."""
        with self._locks[name]:
            seq, cards = versions.last_seq(self._log), self._cards[name]
            if cards.seq < seq:
                cards = self._cards[name] = _brought_up_to(self._log, name, cards, seq)
            return cards if cards.seq == seq else None


def _one_index_serves(where: Filter, offset: int) -> bool:
    chosen = [value for value in (where.unit, where.channel, where.state, where.incident) if value is not None]
    by_speaker = bool(where.speaker or where.department)  # no card says who spoke
    return by_speaker or (not where.words and len(chosen) <= 1 and offset <= _SHALLOW)


def _brought_up_to(log: Log, name: str, cards: _Cards, seq: int) -> _Cards:
    columns, codes = (cards.ids, cards.times, cards.transmissions, cards.channels), dict(cards.codes)
    if cards.seq:
        replaced = _numbers(
            log,
            "SELECT old.id FROM records new NOT INDEXED CROSS JOIN records old INDEXED BY records_by_key"
            " USING (type, key) WHERE new.id > ?1 AND type = ?2 AND old.id <= ?1",
            cards.seq,
            name,
        )
        if len(replaced):
            kept = ~_among(cards.ids, replaced)
            columns = (cards.ids[kept], cards.times[kept], cards.transmissions[kept], cards.channels[kept])
    parts = [columns]
    for channel, *lists in log.db.execute(
        f"SELECT channel, group_concat(id), group_concat(CAST(at * {_MICROSECONDS} AS INTEGER)),"
        " group_concat(coalesce(transmission, 0))"
        f" FROM records {'NOT INDEXED' if cards.seq else 'INDEXED BY records_by_channel'}"
        " WHERE current AND type = ? AND id > ? GROUP BY channel",
        (name, cards.seq),
    ):
        ids, times, transmissions = map(_parsed, lists)
        code = codes.setdefault(_folded(channel), len(codes))
        parts.append((ids, times, transmissions, np.full(len(ids), code, np.int32)))
    ids, times, transmissions, channels = map(np.concatenate, zip(*parts, strict=True))
    return _Cards(seq, ids, times, transmissions, channels, codes)


def _passing(log: Log, kind: type[R], cards: _Cards, where: Filter) -> NDArray[np.bool_]:
    """Which cards pass all but the words."""
    passing = np.ones(len(cards.ids), np.bool_)
    if where.since:
        passing &= cards.times >= _instant(where.since)
    if where.until:
        passing &= cards.times < _instant(where.until)
    if where.channel:
        patched = _among(cards.transmissions, np.array(queries.patched_to(log, where), np.int64))
        passing &= patched | (cards.channels == cards.codes.get(_folded(where.channel), -1))
    for column, value in (("unit", where.unit), ("state", where.state), ("incident", where.incident)):
        if value in (None, ""):
            continue
        if column == "unit" and kind is TransmissionRecord:
            named = _numbers(log, "SELECT transmission AS id FROM mentions WHERE unit = ?", value)
            passing &= _among(cards.transmissions, named)
        else:
            query = f"SELECT id FROM records INDEXED BY records_by_{column} WHERE current AND type = ? AND {column} = ?"
            passing &= _among(cards.ids, _numbers(log, query, queries.type_name(kind), value))
    return passing


def _saying(log: Log, query: str, transmissions: Numbers, ranks: Numbers, needed: int) -> NDArray[np.bool_]:
    """Which of `transmissions` have the words. It may leave out any that rank after the first `needed` that do."""

    def matches(among: Numbers, ending: str = "") -> Numbers:
        if not len(among):
            return _none()
        listed = f"SELECT rowid AS id FROM search WHERE search MATCH ? AND rowid BETWEEN ? AND ? {ending}"
        return _numbers(log, listed, query, int(among.min()), int(among.max()))

    first = matches(transmissions, f"ORDER BY rowid LIMIT {_FEW_MATCHES}")
    found = _among(transmissions, first)
    unread = transmissions > (first.max() if len(first) == _FEW_MATCHES else LARGEST_ID)
    if not unread.any():
        return found
    if _NEAR * needed < len(ranks):
        near: NDArray[np.bool_] = ranks <= np.partition(ranks, _NEAR * needed)[_NEAR * needed]
        numbers = transmissions[near & unread]
        # After an import, records that are near in time can be far apart in number, and then this saves nothing.
        if not len(numbers) or np.ptp(numbers) <= np.ptp(transmissions) // 4:
            early = near & (found | _among(transmissions, matches(numbers)))
            if np.count_nonzero(early) >= needed:
                return early
    return found | _among(transmissions, matches(transmissions[unread]))


def _page(ranks: Numbers, ties: Numbers, offset: int, limit: int) -> Numbers:
    """The places of one page in order of rank and then of tie, without sorting the rest."""
    if offset >= len(ranks):
        return _none()
    ends = [offset, min(offset + limit, len(ranks)) - 1]
    first, last = np.partition(ranks, ends)[ends]
    places = np.flatnonzero((ranks >= first) & (ranks <= last))
    start = offset - np.count_nonzero(ranks < first)
    return places[np.lexsort((ties[places], ranks[places]))][start : start + limit]


def _numbers(log: Log, query: str, *values: object) -> Numbers:
    """A query's `id` column. As one text it crosses from SQLite several times faster than as rows."""
    return _parsed(log.db.execute(f"SELECT group_concat(id) FROM ({query})", values).fetchone()[0])


def _parsed(text: str | None) -> Numbers:
    if not text:
        return _none()
    numbers = np.fromstring(text, np.int64, sep=",")
    return numbers.astype(np.int32) if np.abs(numbers).max() < 2**31 else numbers


def _among(numbers: Numbers, chosen: Numbers) -> NDArray[np.bool_]:
    """A table of every row number is small, and is quicker than `np.isin`."""
    table = np.zeros(max(numbers.max(initial=0), chosen.max(initial=0)) + 1, np.bool_)
    table[chosen] = True
    return table[numbers]


def _folded(channel: str | None) -> bytes | None:
    """As SQLite's NOCASE, which folds only ASCII."""
    return None if channel is None else channel.encode().lower()


def _instant(time: datetime) -> int:
    return int(time.timestamp() * _MICROSECONDS)
