import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.actions import Correction, UnitStatus
from models.errors import WatchdeskError
from models.records import AlertRecord, EmergencyRecord, FindingRecord, ReminderRecord, StatusRecord, TransmissionRecord
from monitor.store import evidence, queries
from monitor.store.custody.verification import verify
from monitor.store.journal import journal as journal_module
from tests.scripted import MAYDAY, PAGE
from tests.traffic import Radio

SAID = st.sampled_from(
    [
        PAGE,
        "Engine 1 responding",
        "Engine 1, show me on scene",
        "Ladder 2 responding",
        "Ladder 2 on scene",
        "All units clear",
        "Engine 1 in quarters",
        "Copy",
    ]
)


def board(radio):
    return {status.unit: status.status for status in queries.board(radio.log)}


def outcome(radio):
    return (
        {(r.id, r.review, r.incident) for r in queries.find(radio.log, StatusRecord)},
        {r.id for r in queries.find(radio.log, FindingRecord)},
        {(r.rule, r.time) for r in queries.find(radio.log, ReminderRecord)},
    )


def test_a_restart_remembers_the_board(tmp_path):
    Radio(tmp_path).say(0, "Engine 1 responding")
    again = Radio(tmp_path)
    again.say(20, "Engine 1 responding")
    assert queries.count(again.log, StatusRecord) == 1


def test_two_programs_on_one_log_keep_one_board(tmp_path):
    first, second = Radio(tmp_path), Radio(tmp_path)
    first.say(0, "Engine 1 responding")
    second.say(60, "Engine 1 on scene")
    first.say(120, "Engine 1 on scene")
    assert [status.status for status in queries.find(first.log, StatusRecord)] == ["responding", "on_scene"]


def test_old_recordings_leave_the_live_board_alone(tmp_path):
    live = Radio(tmp_path, live=True)
    live.say(0, "Engine 1 responding")
    Radio(tmp_path).say(10, "Medic 9 responding")
    assert [unit.unit for unit in live.journal.expected(live.start)] == ["Engine 1"]


def test_a_correction_moves_the_board_and_keeps_what_was_heard(tmp_path):
    radio = Radio(tmp_path)
    number = radio.say(0, "Engine 16 responding")
    radio.journal.correct(number, Correction(by="desk", text="Engine 60 responding"))
    assert board(radio) == {"Engine 60": "responding"}
    assert evidence.hearing(radio.log, number).text == "Engine 16 responding"
    assert queries.get(radio.log, TransmissionRecord, number).original_text == "Engine 16 responding"


def test_confirming_an_unsure_status_moves_the_board(tmp_path):
    radio = Radio(tmp_path)
    number = radio.say(0, "Engine 16 responding", unsure=True)
    assert board(radio) == {}
    radio.journal.correct(number, Correction(by="desk", statuses=(UnitStatus("Engine 16", "responding"),)))
    assert board(radio) == {"Engine 16": "responding"}


def test_an_acknowledgement_outlives_a_correction_and_a_restart(tmp_path):
    radio = Radio(tmp_path)
    earlier, mayday = radio.say(0, "Engine 3 on scene"), radio.say(30, MAYDAY)
    radio.journal.act("desk", "acknowledge", mayday)
    Radio(tmp_path).journal.correct(earlier, Correction(by="desk", text="Engine 4 on scene"))
    assert queries.get(radio.log, EmergencyRecord, mayday).acknowledged_by == "desk"


def test_an_action_on_nothing_is_refused_and_not_kept(tmp_path):
    radio = Radio(tmp_path)
    with pytest.raises(WatchdeskError, match="no emergency 7"):
        radio.journal.act("desk", "release", 7)
    assert list(evidence.actions(radio.log, "release")) == []


def test_a_damaged_checkpoint_is_rebuilt_from_the_traffic(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_module, "CHECKPOINT_EVERY", 1)
    radio = Radio(tmp_path)
    radio.say(0, "Engine 1 responding")
    assert radio.log.db.execute("UPDATE checkpoints SET state = x'00'").rowcount == 1
    assert [unit.unit for unit in Radio(tmp_path).journal.expected(radio.start)] == ["Engine 1"]


@settings(max_examples=25)
@given(st.lists(SAID, min_size=2, max_size=9), st.integers(0, 8), SAID, st.integers(1, 4))
def test_a_corrected_log_is_what_hearing_it_right_would_have_given(lines, place, right, checkpoint_every):
    place %= len(lines)
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal_module, "CHECKPOINT_EVERY", checkpoint_every)
        corrected, heard_right = Radio(Path(folder, "a")), Radio(Path(folder, "b"))
        for number, text in enumerate(lines):
            corrected.say(number * 100, text, duration_s=0.2)
            heard_right.say(number * 100, right if number == place else text, duration_s=0.2)
        corrected.journal.correct(place + 1, Correction(by="desk", text=right))
        assert outcome(corrected) == outcome(heard_right)
        for radio in (corrected, heard_right):
            radio.say(1000, "Engine 1 on scene", duration_s=0.2)
        assert outcome(corrected) == outcome(heard_right)


@pytest.mark.parametrize(
    ("broken", "level"),
    [
        (["monitor.desk.board.Board.take"], "emergency"),
        (["monitor.desk.findings.Findings.hear"], "emergency"),
        (["monitor.desk.board.Board.take", "monitor.desk.emergencies.Emergencies.spot"], "emergency"),
        (["parsers.parser.Parser.parse"], "emergency"),
    ],
)
def test_a_fault_in_the_parser_or_a_rule_loses_neither_the_words_nor_the_mayday(tmp_path, broken, level):
    radio = Radio(tmp_path)
    radio.say(0, "Engine 1 responding")
    with pytest.MonkeyPatch.context() as patch:
        for name in broken:
            patch.setattr(name, lambda *_: {}["fault"])
        number = radio.say(10, MAYDAY)
    radio.say(20, "Engine 1 on scene")
    line = queries.get(radio.log, TransmissionRecord, number)
    assert line.text == MAYDAY and line.clip and "could not interpret this (KeyError)" in line.note
    assert queries.get(radio.log, AlertRecord, f"{number}:mayday").level == level
    assert board(radio)["Engine 1"] == "on_scene" and verify(tmp_path).problems == []


@settings(max_examples=10)
@given(st.lists(SAID, min_size=2, max_size=12))
def test_lines_heard_together_give_the_log_that_they_give_one_by_one(lines):
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal_module, "CHECKPOINT_EVERY", 3)
        singly, together = Radio(Path(folder, "singly")), Radio(Path(folder, "together"))
        waiting = []

        def hold(transmission, hearing):
            evidence.add_hearing(together.log, transmission.id, hearing)
            waiting.append(transmission)

        patch.setattr(together.journal, "hear", hold)
        for radio in (singly, together):
            for number, text in enumerate(lines):
                radio.say(200 * number, text, duration_s=0.1)
        together.journal.hear_all(waiting)
        for query in ("SELECT * FROM records", "SELECT * FROM steps", "SELECT * FROM checkpoints"):
            assert together.log.db.execute(query).fetchall() == singly.log.db.execute(query).fetchall()
