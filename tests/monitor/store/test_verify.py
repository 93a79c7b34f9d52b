import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.actions import Correction, UnitStatus
from models.records import TransmissionRecord
from monitor.store import chain, evidence, queries, versions
from monitor.store.custody.verification import verify
from monitor.store.log import Log
from tests.commands import run_here
from tests.traffic import Radio

SECOND = "transmission 2, on dispatch at 2026-03-14T09:00:20+00:00"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    radio = Radio(tmp_path_factory.mktemp("original"))
    radio.say(0, "Engine 2 responding")
    radio.say(20, "Ladder 1 on scene")
    radio.say(40, "Medic 4 available")
    radio.say(60, "Mayday mayday mayday, Engine 2, trapped on the second floor", channel="fireground")
    radio.journal.act("dispatcher", "acknowledge", 4)
    radio.journal.correct(3, Correction(by="dispatcher", text="Medic 5 responding"))
    radio.say(80, "")
    radio.say(100, "Ladder 1 returning")
    radio.log.close()
    return radio.log.folder


@pytest.fixture
def data(original, tmp_path):
    return shutil.copytree(original, tmp_path / "the data?#")


def edit(data, script):
    with closing(sqlite3.connect(data / "watchdesk.db")) as db:
        db.executescript(script)


def clip_of(data, number):
    with Log(data) as log:
        return data / evidence.clip(log, number).path


def swap(table, one, other):
    moves = ((one, -1), (other, one), (-1, other))
    return "".join(f"UPDATE {table} SET id = {to} WHERE id = {source};" for source, to in moves)


def rewrite_chain(data):
    with Log(data) as log, log.writing() as db:
        previous = chain.START
        for number, table, row in db.execute("SELECT id, source, row FROM chain ORDER BY id").fetchall():
            cells = db.execute(f"SELECT {', '.join(chain.COVERED[table])} FROM {table} WHERE id = ?", (row,)).fetchone()
            previous = chain.link_hash(previous, table, row, cells)
            db.execute("UPDATE chain SET hash = ? WHERE id = ?", (previous, number))


def test_an_untouched_log_passes_and_prints_its_head_last(data):
    before = (data / "watchdesk.db").read_bytes()
    done = run_here("verify", "--data", data)
    assert (data / "watchdesk.db").read_bytes() == before
    assert done.code == 0
    assert "6 transmissions, 6 clips" in done.out
    with Log(data) as log:
        assert done.out.splitlines()[-1] == chain.head(log.db)


def test_an_empty_log_passes(tmp_path):
    Log(tmp_path).close()
    verdict = verify(tmp_path, chain.START)
    assert (verdict.problems, verdict.links, verdict.earlier_links) == ([], 0, 0)


WORDS = st.sampled_from(
    [
        "",
        "Engine 2 responding",
        "Engine 2 and Ladder 1 on scene",
        "Dispatch, Medic 4, transporting to Mercy",
        "Engine 2, Ladder 1, respond to 40 Alder Street for a structure fire",
        "Mayday mayday mayday, Ladder 1, lost in the basement",
        'Cañon "Road" \x00 OR \U0001f692',
    ]
)
CORRECTIONS = st.builds(
    Correction,
    by=st.just("dispatcher"),
    text=st.none() | WORDS,
    speaker=st.sampled_from([None, "Engine 2", "engine 2", "Truck 9"]),
    statuses=st.sampled_from([None, (), (UnitStatus("Medic 7", "available"),)]),
)


@settings(max_examples=30)
@given(st.lists(WORDS, min_size=3, max_size=6), st.lists(st.tuples(st.integers(1, 3), CORRECTIONS), max_size=4))
def test_honest_use_never_fails(tmp_path_factory, traffic, corrections):
    radio = Radio(tmp_path_factory.mktemp("honest"))
    for number, words in enumerate(traffic):
        radio.say(number * 10.001, words, ("dispatch", "Dispatch", "tac")[number % 3], 0.2, unsure=number == 1)
    for number, correction in corrections:
        radio.journal.correct(number, correction)
    radio.journal.act("dispatcher", "set_status", "Engine 2", {"status": "available"})
    assert verify(radio.log.folder).problems == []


RECORD = "type = 'transmission' AND key = '2'"
EDITS = {
    "a word": (
        "UPDATE hearings SET body = replace(body, 'Ladder', 'Engine') WHERE id = 2",
        f"Changed: the transcript of {SECOND} (row 2 of hearings).",
    ),
    "a time": ("UPDATE transmissions SET at = at + 1 WHERE id = 2", f"Changed: {SECOND} (row 2 of transmissions)."),
    "what is shown": (
        f"UPDATE records SET body = replace(body, 'Ladder', 'Engine') WHERE {RECORD}",
        f"Changed: the record of {SECOND}",
    ),
    "a status": ("UPDATE records SET unit = 'X' WHERE type = 'status' AND transmission = 2", "Changed: the status rec"),
    "a decision": (
        "UPDATE actions SET body = replace(body, 'dispatcher', 'chief') WHERE id = 1",
        "Changed: the action 'acknowledge' on 4 by chief (row 1 of actions).",
    ),
    "a correction": ("UPDATE actions SET body = replace(body, '5', '6') WHERE id = 2", "Changed: the action 'correct'"),
    "the profile": ("UPDATE profiles SET body = body || ' '", "Changed: a stored profile"),
    "into a blob": ("UPDATE hearings SET body = x'00ff' WHERE id = 2", f"Changed: the transcript of {SECOND}"),
    "into bad text": ("UPDATE hearings SET body = CAST(x'ff' AS TEXT) WHERE id = 2", "Changed: the transcript of"),
    "a deleted transmission": (
        "DELETE FROM transmissions WHERE id = 2",
        f"Missing: {SECOND} (row 2 of transmissions).",
    ),
    "a deleted transcript": ("DELETE FROM hearings WHERE id = 2", f"Missing: the transcript of {SECOND}"),
    "a deleted clip entry": ("DELETE FROM clips WHERE id = 2", f"Missing: the entry for the clip of {SECOND}"),
    "a deleted decision": ("DELETE FROM actions WHERE id = 1", "Missing: an action (row 1 of actions)."),
    "a row and its link": (
        "DELETE FROM hearings WHERE id = 2; DELETE FROM chain WHERE source = 'hearings' AND row = 2",
        f"Missing: the transcript of {SECOND} (row 2 of hearings). It was deleted with its link",
    ),
    "a table's last row and its link": (
        "DELETE FROM actions WHERE id = 2; DELETE FROM chain WHERE source = 'actions' AND row = 2",
        "Missing: what the chain held just before",
    ),
    "an added row": (
        "INSERT INTO actions VALUES (3, 0, 'remove_clip', '2', '{\"by\": \"retention\"}')",
        "Added: the action 'remove_clip' on 2 by retention (row 3 of actions).",
    ),
    "a hidden record": (f"UPDATE records SET current = 0 WHERE {RECORD}", f"Changed: the record of {SECOND}"),
    "a withdrawn status shown": ("UPDATE records SET current = 1 WHERE withdrawn", "Changed: the status record"),
    "search text": ("UPDATE search SET text = 'Nothing' WHERE rowid = 2", f"Changed: the search text of {SECOND}"),
    "search text deleted": ("DELETE FROM search WHERE rowid = 2", f"Changed: the search text of {SECOND}"),
    "search text added": ("INSERT INTO search (rowid, text) VALUES (9, 'x')", "Added: search text for transmission 9"),
    "the search index alone": (
        "UPDATE search SET text = 'Ladder 1 on' WHERE rowid = 2;"
        "UPDATE search_content SET c0 = 'Ladder 1 on scene' WHERE id = 2",
        f"Changed: the search index of {SECOND}. It disagrees with the text about the word 'scene'.",
    ),
    "a mention deleted": ("DELETE FROM mentions WHERE transmission = 2", f"Missing: a unit's mention in {SECOND}"),
    "a mention added": ("INSERT INTO mentions VALUES ('Engine 9', 0, 2)", f"Added: a unit's mention in {SECOND}"),
    "a unit off the board": ("DELETE FROM units WHERE name = 'Ladder 1'", "Missing: 'Ladder 1' from the list of units"),
    "a channel": ("DELETE FROM channels WHERE name = 'fireground'", "Missing: 'fireground' from the list of channels"),
    "a trigger": ("CREATE TRIGGER t AFTER INSERT ON records BEGIN SELECT 1; END", "Added: the trigger 't'."),
    "a dropped table": ("DROP TABLE hearings", "Missing: the table 'hearings'."),
    "a link's target": ("UPDATE chain SET source = 'x' WHERE id = 1", "Changed: link 1 of the chain."),
}


@pytest.mark.parametrize(("script", "named"), EDITS.values(), ids=EDITS)
def test_each_edit_is_named_first(data, script, named):
    edit(data, script)
    done = run_here("verify", "--data", data)
    assert done.code == 1
    assert done.out.startswith(named)
    assert "head hash" not in done.out


@pytest.mark.parametrize("table", chain.COVERED)
def test_every_column_of_evidence_is_watched(original, tmp_path, table):
    with Log(original) as log:
        columns = [column[1] for column in log.db.execute(f"PRAGMA table_info({table})") if column[1] != "id"]
    for column in columns:
        data = shutil.copytree(original, tmp_path / column)
        edit(data, f"UPDATE {table} SET {column} = coalesce({column}, '') || '7' WHERE id = 1")
        first = verify(data).problems[0]
        assert (first.kind, f"(row 1 of {table})" in first.what) == ("changed", True), column


def test_one_edit_is_one_problem_and_two_come_in_order(data):
    edit(data, "UPDATE hearings SET body = body || ' ' WHERE id = 4; DELETE FROM transmissions WHERE id = 2")
    assert [(each.kind, each.what.split("(")[-1]) for each in verify(data).problems] == [
        ("missing", "row 2 of transmissions)"),
        ("changed", "row 4 of hearings)"),
    ]


@pytest.mark.parametrize("table", ["transmissions", "clips", "hearings", "records", "actions"])
def test_swapped_rows_are_called_reordered(data, table):
    edit(data, swap(table, 1, 2))
    problems = verify(data).problems
    assert [each.kind for each in problems] == ["reordered", "reordered"]
    assert problems[0].why == "What was written as row 1 now stands as row 2."


@pytest.mark.parametrize("other", [6, 11])
def test_swapped_links_are_called_reordered(data, other):
    edit(data, swap("chain", 5, other))
    assert {each.kind for each in verify(data).problems} == {"reordered"}


def test_a_changed_swapped_or_deleted_clip_is_named(data):
    clip = clip_of(data, 2)
    sound = clip.read_bytes()
    for damaged in (sound[:-1] + bytes([sound[-1] ^ 1]), clip_of(data, 1).read_bytes(), b""):
        clip.write_bytes(damaged)
        done = run_here("verify", "--data", data)
        assert done.code == 1
        assert done.out.startswith(f"Changed: the clip of {SECOND} ({clip.relative_to(data)})")
    clip.unlink()
    report = json.loads(run_here("verify", "--data", data, "--json").out)
    assert report["ok"] is False
    assert [(each["kind"], SECOND in each["what"]) for each in report["problems"]] == [("missing", True)]


def test_new_words_with_a_good_link_but_no_correction_are_caught(data):
    with Log(data) as log:
        head, record = chain.head(log.db), queries.get(log, TransmissionRecord, 2)
        versions.put(log, replace(record, text="Ladder 1 on a break"), versions.Origin(False))
    [problem] = verify(data, head).problems
    assert (problem.what, "neither what was heard" in problem.why) == (f"the record of {SECOND}", True)


def test_only_an_earlier_head_shows_a_cut_off_tail(data):
    with Log(data) as log:
        evidence.add_action(log, "chief", "play", 4)
    head = verify(data).head
    edit(data, "DELETE FROM actions WHERE id = 3; DELETE FROM chain WHERE source = 'actions' AND row = 3")
    assert run_here("verify", "--data", data).code == 0
    done = run_here("verify", "--data", data, "--head", head)
    assert (done.code, done.out.startswith(f"Missing: the earlier head {head}")) == (1, True)


def test_only_an_earlier_head_shows_a_rewritten_chain(data):
    head = verify(data).head
    edit(data, "UPDATE actions SET body = replace(body, 'dispatcher', 'chief') WHERE id = 1")
    rewrite_chain(data)
    assert verify(data).problems == []
    assert [each.kind for each in verify(data, head).problems] == ["missing"]


def test_an_earlier_head_passes_once_the_log_has_grown(data):
    head = verify(data).head
    with Log(data) as log:
        evidence.add_action(log, "chief", "play", 4)
    done = run_here("verify", "--data", data, "--head", f" {head[:16].upper()} ")
    assert (done.code, "has gained 1 link since" in done.out) == (0, True)


@pytest.mark.parametrize("keep", [0.0, 0.01, 0.5])
def test_a_cut_off_database_is_reported_as_damaged(data, keep):
    content = (data / "watchdesk.db").read_bytes()
    (data / "watchdesk.db").write_bytes(content[: int(len(content) * keep)])
    done = run_here("verify", "--data", data)
    assert (done.code, done.out.startswith("Damaged: the database")) == (1, True)


def test_mistakes_get_one_line_and_make_no_log(data, tmp_path):
    for arguments, said in (
        (["--data", tmp_path / "no"], "no log in"),
        (["--data", data, "--head", "abc"], "head hash"),
    ):
        done = run_here("verify", *arguments)
        assert (done.code, done.out, done.err.count("\n"), said in done.err) == (1, "", 1, True)
    assert not (tmp_path / "no").exists()
