from datetime import timedelta, timezone
from pathlib import Path

import pytest

from models.traffic import Transmission
from monitor.review.audits.search import Question, search
from monitor.store import evidence
from monitor.store.backlog import Backlog, Rank
from monitor.store.cases import get_case, held_transmissions
from tests.monitor.review.logs import last_tuesday, watchdesk
from tests.traffic import Radio

WHEN = "about 9 last Tuesday, on dispatch"


def audit(radio, *arguments):
    return watchdesk(radio.log, "audit", *arguments)


def open_case(radio, *more):
    ran = audit(radio, "open", WHEN, "--complaint", "Someone swore.", "--from", "A resident", "--json", *more)
    return ran.records[0]["id"]


def decided(radio, outcome, department="Castleton"):
    number = open_case(radio, "--department", department)
    assert audit(radio, "decide", number, outcome, "--note", "I listened to it.").code == 0
    return number


@pytest.mark.parametrize(
    ("question", "found", "around"),
    [
        ({"when": WHEN}, {3, 4, 5, 7}, set()),
        ({"when": "last Tuesday 9 pm"}, {3, 4, 5, 6, 7}, set()),
        ({"when": "on the Dispatch channel around 9 last Tuesday night"}, {3, 4, 5, 7}, set()),
        ({"when": WHEN, "margin_minutes": 45}, {2, 3, 4, 5, 7}, set()),
        ({"when": WHEN, "words": "pump"}, {4}, {3, 5, 7}),
        ({"when": WHEN, "unit": "castleton engine five"}, {3, 4, 5}, {7}),
        ({"when": WHEN, "unit": "state dispatch"}, {5}, {3, 4, 7}),
        ({"when": WHEN, "words": "hydrant"}, set(), {3, 4, 5, 7}),
        ({"when": WHEN, "unit": "Wallingford Engine 2"}, set(), {3, 4, 5, 7}),
        ({"when": "last Tuesday", "channel": "FIREGROUND"}, {6}, set()),
    ],
)
def test_finding_the_traffic(radio, question, found, around):
    answer = search(radio.log, Question(**question), None)
    assert (answer.found, answer.around) == (found, around)


def test_a_search_says_how_it_read_the_time_and_what_it_could_not_see(radio):
    waiting = evidence.add_transmission(
        radio.log, "k", Transmission(time=radio.start, channel="dispatch", duration_s=2)
    )
    Backlog(radio.log, "test").add(waiting, Rank.DISPATCH)
    radio.say(600, "Copy", time_basis="guessed")
    out = audit(radio, "find", WHEN).out
    for words in (
        "08:30 to 09:30",
        "20:30 to 21:30",
        "Unreadable in that time",
        "[not transcribed yet]",
        "only a guess",
    ):
        assert words in out
    assert "Castleton Engine 5 (from the words alone)" in out and "UNREVIEWED  4:profanity" in out


def test_an_empty_search_points_at_the_nearest_traffic(radio):
    assert "does not show that there was none. The nearest is at" in audit(radio, "find", "last Tuesday 4 am").out


def test_an_oath_from_an_unidentified_speaker_is_context_and_not_the_units(radio):
    nameless = radio.say(1500, "Oh shit")
    answer = search(radio.log, Question(when=WHEN, unit="Castleton Engine 5"), None)
    assert nameless in answer.around


def test_a_log_kept_in_another_zone_is_searched_by_its_own_clock(tmp_path):
    nine = (last_tuesday() + timedelta(hours=9)).replace(tzinfo=timezone(timedelta(hours=-7)))
    radio = Radio(tmp_path / "data", start=nine)
    radio.say(0, "Engine 7 on scene")
    answer = search(radio.log, Question(when=f"{nine:%Y-%m-%d} 9 am"), None)
    assert answer.found == {1} and "UTC-07:00" in answer.notes[1]


def test_a_case_from_opening_to_closing(radio):
    number = open_case(radio, "--unit", "Castleton Engine 5")
    assert get_case(radio.log, number).department == "Castleton"
    assert "No transmission is marked" in audit(radio, "show", number).out
    audit(radio, "mark", number, 3, 4)
    audit(radio, "mark", number, 3, "--undo")
    audit(radio, "remove", number, 7)
    case = get_case(radio.log, number)
    assert [case.role_of(each) for each in (3, 4, 5)] == ["around", "marked", "around"]
    assert held_transmissions(radio.log) == {3, 4, 5}
    assert audit(radio, "close", number).refused("no outcome")
    audit(radio, "note", number, "The crew was asked.")
    audit(radio, "decide", number, "misuse", "--note", "I listened to it.", "--by", "supervisor")
    audit(radio, "close", number)
    assert not held_transmissions(radio.log) and audit(radio, "mark", number, 6).refused("closed")
    shown = audit(radio, "show", number).out
    assert all(
        words in shown for words in ("Upheld as misuse", "The crew was asked.", "Misuse: 1 unreviewed", "oral warning")
    )
    audit(radio, "reopen", number)
    assert held_transmissions(radio.log) == {3, 4, 5} and "decided" in audit(radio, "list").out


def test_the_evidence_never_supplies_the_department(radio):
    number = open_case(radio)
    assert "counts on no department's record" in audit(radio, "decide", number, "misuse", "--note", "Heard.").out


def test_rutlands_three_steps_count_only_the_departments_offences(radio):
    first = decided(radio, "misuse")
    for outcome in ("coaching", "unfounded", "inconclusive"):
        decided(radio, outcome)
    decided(radio, "misuse", "Pittsford")
    second, third = decided(radio, "violation", "castleton fire dept."), decided(radio, "misuse")

    def step(number):
        return audit(radio, "show", number, "--json").records[0]["step"]

    assert "oral warning" in step(first) and "second offence" in step(second) and "30 days" in step(third)
    assert step(2) == "" and step(open_case(radio, "--department", "Pittsford")).startswith("If upheld")
    audit(radio, "decide", first, "misuse", "--note", "Reworded.")
    assert "first offence" in step(first)
    audit(radio, "decide", first, "unfounded", "--note", "It was another department.")
    assert "first offence" in step(second)
    assert "Castleton: 2 upheld cases, against Rutland 1-2.2" in audit(radio, "history", "CASTLETON").out


def test_a_response_states_only_what_a_person_has_upheld(radio):
    decided(radio, "misuse")
    number = open_case(radio, "--department", "Castleton")
    assert "Nothing has been decided" in audit(radio, "letter", number, "complainant").out
    audit(radio, "decide", number, "misuse", "--note", "I listened to it.")
    assert "pump" not in audit(radio, "letter", number, "chief").out
    watchdesk(radio.log, "review", "uphold", "4:profanity", "--note", "Heard it.")
    chief, complainant = (audit(radio, "letter", number, to).out for to in ("chief", "complainant"))
    assert all(words in chief for words in ("pump", "from the words alone", "certified mail", "case 1", "Coordinator"))
    assert "A resident" in complainant and "A resident" not in chief
    assert "upheld as misuse" in complainant and "offence" not in complainant


def test_a_response_does_not_quote_another_departments_fault(radio):
    watchdesk(radio.log, "review", "uphold", "4:profanity", "--note", "Heard it.")
    assert "pump" not in audit(radio, "letter", decided(radio, "violation", "Pittsford"), "chief").out


def test_marking_a_transmission_that_the_search_missed_adds_it(radio):
    number = open_case(radio)
    assert audit(radio, "mark", number, 6).out == "Complained of in case 1: 6.\n"
    assert 6 in held_transmissions(radio.log) and "Misuse: none" in audit(radio, "show", number).out


def test_el_paso_sends_a_small_departure_to_the_chief(tmp_path):
    radio = Radio(tmp_path / "data", "el-paso", start=last_tuesday() + timedelta(hours=9))
    radio.say(0, "Dispatch, 2211, you can go ahead and show me responding")
    number = open_case(radio, "--unit", "2211")
    assert "small departure" in audit(radio, "decide", number, "misuse", "--note", "Too wordy.").out
    audit(radio, "decide", number, "coaching", "--note", "Too wordy.")
    letter = audit(radio, "letter", number, "chief").out
    assert "not misuse" in letter and "Art. III" in letter and "offence" not in letter and "Sheriff" not in letter


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_edited_response_is_kept_until_the_outcome_changes(radio, encoding):
    number = decided(radio, "misuse")
    Path("letter.txt").write_bytes("Dear Chief,\r\nThe crew\u2019s café talk must stop.\r\n".encode(encoding))
    audit(radio, "letter", number, "chief", "--keep", "letter.txt")
    assert audit(radio, "letter", number, "chief").out == "Dear Chief,\nThe crew\u2019s café talk must stop.\n"
    audit(radio, "decide", number, "unfounded", "--note", "Misheard.")
    assert "not upheld" in audit(radio, "letter", number, "chief").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("find", "whenever"), "not a date or time"),
        (("find", "03/04/2026 9 pm"), "03/04/2026 is ambiguous"),
        (("find", "about 9 last Tuesday, on tac 7"), "no channel 'tac 7'"),
        (("find", WHEN, "--unit", "Engine 5"), "Castleton Engine 5"),
        (("open", WHEN, "--complaint", " "), "is empty"),
        (("open", WHEN, "--complaint", "Swore.", "--department", "Castelton"), "Castleton"),
        (("show", "9"), "no case 9"),
        (("mark", "1", "999"), "no transmission 999"),
        (("decide", "1", "guilty", "--note", "So."), "no outcome"),
        (("letter", "1", "mayor"), "no recipient"),
        (("history", "Nowhere"), "no department"),
        (("package", "9"), "no case 9"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(radio, arguments, words):
    open_case(radio)
    before = radio.log.db.execute("SELECT count(*) FROM actions").fetchone()
    assert audit(radio, *arguments).refused(words)
    assert radio.log.db.execute("SELECT count(*) FROM actions").fetchone() == before
    assert [path.name for path in Path().iterdir()] == ["data"]
