import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta, timezone

import pytest

from models.errors import WatchdeskError
from models.profile_files import load_profile
from models.records import TransmissionRecord
from models.times import iso
from models.traffic import Transmission
from monitor.pipeline.intake import Intake
from monitor.store import evidence, queries
from monitor.store.backlog import LIVE, Backlog
from monitor.store.log import DATABASE_NAME, Log
from monitor.store.queries import Filter
from monitor.store.schema import MIGRATIONS, migrate
from tests.scripted import PAGE, voice
from tests.traffic import START, Radio


def texts(log, **where):
    return [heard.text for heard in queries.find(log, TransmissionRecord, Filter(**where))]


def migrate_with(data, script):
    later = shutil.copytree(MIGRATIONS, data / "later")
    (later / "9999_later.sql").write_text(script)
    with closing(sqlite3.connect(data / DATABASE_NAME, isolation_level=None)) as db:
        migrate(db, data / DATABASE_NAME, later)


def test_a_new_log_is_private_and_in_wal_mode(tmp_path):
    with Log(tmp_path / "data") as log:
        assert log.db.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    assert (tmp_path / "data").stat().st_mode & 0o077 == 0


def test_a_migration_keeps_a_backup_and_the_older_version_then_refuses_the_log(tmp_path):
    Radio(tmp_path).say(0, "Engine 1 responding")
    migrate_with(tmp_path, "CREATE TABLE later (id INTEGER);")
    [backup] = tmp_path.glob("*.backup")
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("SELECT count(*) FROM transmissions").fetchone() == (1,)
    with pytest.raises(WatchdeskError, match="newer Watchdesk"):
        Log(tmp_path)


def test_a_migration_that_fails_half_way_changes_nothing(tmp_path):
    Radio(tmp_path).say(0, "Engine 1 responding")
    with pytest.raises(sqlite3.Error):
        migrate_with(tmp_path, "DELETE FROM records; DROP TABLE missing;")
    assert texts(Log(tmp_path)) == ["Engine 1 responding"]


def test_programs_that_start_together_all_open_a_new_log(tmp_path):
    opened = []
    threads = [threading.Thread(target=lambda: opened.append(Log(tmp_path))) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(opened) == 6


def test_a_file_that_is_no_database_is_refused_and_left_alone(tmp_path):
    (tmp_path / DATABASE_NAME).write_text("minutes of the meeting" * 100)
    with pytest.raises(WatchdeskError, match="Cannot open the log"):
        Log(tmp_path)
    assert (tmp_path / DATABASE_NAME).read_text().startswith("minutes")


@pytest.mark.parametrize("words", ['"', "NEAR(", "a OR", "*", "text:x", "'; DROP TABLE records; --", "\x00", "-"])
def test_search_words_are_never_syntax(tmp_path, words):
    radio = Radio(tmp_path)
    radio.say(0, "Engine 1 responding")
    assert texts(radio.log, words=words) == []
    assert texts(radio.log, words="RESPONDING engine") == ["Engine 1 responding"]


def test_copies_of_a_call_that_arrive_together_leave_one_transmission_and_one_clip(tmp_path):
    log = Log(tmp_path)
    intake, call = (
        Intake(log, load_profile("plain"), Backlog(log, LIVE)),
        Transmission(time=START, channel="a", duration_s=1),
    )
    with ThreadPoolExecutor(8) as pool:
        kept = list(pool.map(lambda copy: intake.keep("call", call, voice(PAGE, seed=copy % 3)), range(8)))
    assert sum(copy.fresh for copy in kept) == 1
    assert [path for path in (tmp_path / "clips").rglob("*") if path.is_file()] == [
        tmp_path / evidence.clip(log, 1).path
    ]


def test_one_instant_is_written_in_each_of_its_zones():
    mountain = START.astimezone(timezone(timedelta(hours=-6)))
    assert [iso(START), iso(mountain)] == ["2026-03-14T09:00:00+00:00", "2026-03-14T03:00:00-06:00"]
