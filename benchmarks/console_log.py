"""A very large log, built quickly.

One day of traffic goes through the real parser, board and store. Its records are then copied to each earlier day,
with new numbers and times. The copies have no clips, earlier versions or chain links, so `verify` would refuse the log.
"""

import random
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from models.profile_files import load_profile
from models.times import now
from models.traffic import Hearing, Span, Transmission
from monitor.store import evidence
from monitor.store.backlog import LIVE, Backlog, Rank
from monitor.store.journal.journal import Journal
from monitor.store.log import Log

A_DAY = 1000
STREETS = ("Maple Street", "Lake Road", "Quarry Lane", "Mill Avenue", "Orchard Drive")
# Only the oldest quarter of the log has this word, which is the worst case for a search that gives the newest first.
OLD_WORD = "Juniper"

_COPY_RECORDS = """
INSERT INTO records (type, key, at, channel, unit, transmission, incident, state, step, profile, live, withdrawn, body)
SELECT type, new_key, at - :back, channel, unit, transmission + :shift, incident + :shift,
    CASE WHEN type IN ('status', 'emergency', 'reminder') THEN state END, step, profile, live, 0,
    replace(json_replace(body, '$.id', new_key, '$.transmission', transmission + :shift,
        '$.incident', incident + :shift, '$.time', strftime('%Y-%m-%dT%H:%M:%fZ', at - :back, 'unixepoch'),
        '$.state', CASE type WHEN 'incident' THEN 'closed' ELSE 'expired' END), 'Command', :command)
FROM (SELECT *, CASE WHEN type IN ('transmission', 'incident', 'emergency') THEN key + :shift
    ELSE :shift || '/' || key END AS new_key FROM day)
"""


def build(folder: Path, transmissions: int) -> None:
    with Log(folder) as log:
        log.db.execute("PRAGMA synchronous = OFF")
        log.db.execute("PRAGMA cache_size = -200000")
        _hear_a_day(log)
        _copy_days(log, -(-transmissions // A_DAY))
        log.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _calls(chance: random.Random) -> Iterator[tuple[str, str]]:
    while True:
        engine, medic = f"Engine {chance.randint(1, 30)}", f"Medic {chance.randint(1, 15)}"
        address = f"{chance.randint(10, 999)} {chance.choice(STREETS)}"
        yield "dispatch", f"{engine}, {medic}, respond to {address} for a fall."
        for words in ("responding", "on scene"):
            yield from (("dispatch", f"{unit} {words}.") for unit in (engine, medic))
        yield "tac 1", f"Command from {engine}, we are in the back bedroom with the patient."
        yield "tac 2", f"{medic} to Command, we need the stair chair."
        yield "dispatch", f"{medic} transporting to Memorial Hospital."
        yield from (("dispatch", f"{unit} available.") for unit in (engine, medic))


def _hear_a_day(log: Log) -> None:
    journal, backlog = Journal(log, load_profile("plain"), live=True), Backlog(log, LIVE)
    start = now() - timedelta(days=1)
    with journal.batch():
        for place, (channel, text) in zip(range(A_DAY), _calls(random.Random(1)), strict=False):
            if place == A_DAY - 4:
                text = "Mayday, mayday, mayday, Engine 7, trapped on the second floor."
            time = start + timedelta(days=place / A_DAY)
            heard = evidence.add_transmission(log, str(place), Transmission(time=time, channel=channel, duration_s=3))
            backlog.add(heard, Rank.DISPATCH)
            journal.hear(heard, Hearing(text=text, doubts=(Span(0, len(text)),) if place % 70 == 69 else ()))


def _copy_days(log: Log, days: int) -> None:
    with log.writing() as db:
        db.execute("CREATE TEMP TABLE day AS SELECT * FROM records WHERE current")
        db.execute("CREATE TEMP TABLE named AS SELECT * FROM mentions")
        indexes = db.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = 'records'"
        ).fetchall()
        for name, _ in indexes:
            db.execute(f"DROP INDEX {name}")
    for place in range(1, days):
        command = f"{OLD_WORD} Command" if place <= days / 4 else "Command"
        given = {"shift": place * A_DAY, "back": (days - place) * 86400, "command": command}
        with log.writing() as db:
            db.execute(_COPY_RECORDS, given)
            db.execute("INSERT INTO mentions SELECT unit, at - :back, transmission + :shift FROM named", given)
            db.execute(
                "INSERT INTO search (rowid, text) SELECT transmission + :shift,"
                " replace(json_extract(body, '$.text'), 'Command', :command) FROM day WHERE type = 'transmission'"
                " ORDER BY transmission",
                given,
            )
    with log.writing() as db:
        for _, statement in indexes:
            db.execute(statement)
