"""A case says what has changed under it, and nothing stale or doubtful leaves it unseen."""

import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from models.actions import Correction
from monitor.review.audits.dossier import load_dossier
from monitor.store import evidence
from monitor.store.cases import all_cases
from monitor.store.custody.verification import verify
from tests.monitor.review.logs import watchdesk
from tests.monitor.review.pages import client_of, text_of

WHEN = "about 9 last Tuesday"


def upheld(log, department="Castleton", marked=4):
    watchdesk(log, "audit", "open", WHEN, "--complaint", "Swearing.", "--from", "Ida Marsh", "--department", department)
    number = len(all_cases(log))
    watchdesk(log, "audit", "mark", number, marked)
    return watchdesk(log, "audit", "decide", number, "misuse", "--note", "Heard.")


@pytest.fixture
def second_offence(radio):
    watchdesk(radio.log, "review", "uphold", "4:profanity", "--note", "Heard it.")
    upheld(radio.log), upheld(radio.log)
    watchdesk(radio.log, "audit", "letter", 2, "chief", "--confirm")
    assert "second offence" in watchdesk(radio.log, "audit", "letter", 2, "chief").out
    return radio.log


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            ("audit", "decide", 1, "unfounded", "--note", "Appeal."),
            "decided case 1, which leaves the department with 0",
        ),
        (("audit", "decide", 1, "misuse", "--note", "Wrong one.", "--department", "Pittsford"), "decided case 1"),
        (("review", "dismiss", "4:profanity", "--note", "Misheard."), "dismissed finding 4:profanity: Misheard"),
        (("audit", "mark", 2, 4, "--undo"), "took the mark off"),
    ],
)
def test_a_letter_that_events_have_overtaken_is_not_packaged_unseen(second_offence, change, told):
    log = second_offence
    watchdesk(log, *change)
    for command in (("package", 2), ("letter", 2, "chief", "-o", "letter.html")):
        refused = watchdesk(log, "audit", *command)
        assert refused.code == 1 and told in refused.err
    assert not Path("case-2.zip").exists() and "May be out of date" in client_of(log).get("/audits/2").text
    watchdesk(log, "audit", "letter", 2, "chief", "--confirm")
    assert watchdesk(log, "audit", "package", 2).code == 0 and not verify(log.folder).problems


def test_a_letter_started_afresh_tells_the_record_as_it_is(second_offence):
    watchdesk(second_offence, "audit", "decide", 1, "unfounded", "--note", "Appeal.")
    assert "first offence" in watchdesk(second_offence, "audit", "letter", 2, "chief", "--afresh").out
    watchdesk(second_offence, "audit", "package", 2)
    assert "responses/chief.txt" not in zipfile.ZipFile("case-2.zip").namelist()


def test_what_leaves_a_letter_true_does_not_make_it_stale(second_offence):
    watchdesk(second_offence, "audit", "decide", 1, "violation", "--note", "Reworded.")
    watchdesk(second_offence, "audit", "note", 2, "Phoned the chief.")
    upheld(second_offence)
    assert load_dossier(second_offence, 2).stale_letters == {}


def test_a_closed_case_shows_what_changed_under_it(radio):
    upheld(radio.log)
    watchdesk(radio.log, "audit", "close", 1)
    watchdesk(radio.log, "review", "dismiss", "4:profanity", "--note", "Misheard.", "--by", "Lee")
    radio.journal.correct(4, Correction(by="Sam", speaker="Castleton Engine 6"))
    shown = json.loads(watchdesk(radio.log, "audit", "show", 1, "--json").out)
    steps = [(step["by"], step["detail"]["event"]) for step in shown["history"]]
    assert steps[-2:] == [("Lee", "reviewed"), ("Sam", "corrected")]
    assert any("Since the outcome was recorded: Lee dismissed" in caution for caution in shown["cautions"])


@pytest.mark.parametrize(
    "name", ["Castleton Fire Rescue", "Castleton Fire & EMS", "Casleton Rescue", "Town of Castleton"]
)
def test_a_department_with_a_like_name_is_asked_about(radio, name):
    opening = ("audit", "open", WHEN, "--complaint", "Swearing.", "--department", name)
    assert "Is it Castleton?" in watchdesk(radio.log, *opening).err and not all_cases(radio.log)
    watchdesk(radio.log, *opening, "--new-department")
    watchdesk(radio.log, *opening)
    assert [case.department for case in all_cases(radio.log)] == [name, name]


def test_a_record_lists_other_complaints_apart_from_offences(radio):
    upheld(radio.log), upheld(radio.log)
    watchdesk(radio.log, "audit", "decide", 2, "unfounded", "--note", "No.")
    watchdesk(radio.log, "audit", "open", WHEN, "--complaint", "Again.", "--department", "Castleton")
    printed = watchdesk(radio.log, "audit", "history", "Castleton").out
    for shown in (printed, text_of(client_of(radio.log).get("/audits/history?department=Castleton"))):
        offences, others = shown.lower().split("other complaints")
        assert "case 1" in offences and "case 2" not in offences
        assert "not upheld" in others and "not decided" in others and "case 1" not in others


def test_upholding_on_another_departments_traffic_is_cautioned(radio):
    assert "against Pittsford, but traffic in question is from Castleton" in upheld(radio.log, "Pittsford").out
    assert "but traffic" not in upheld(radio.log, "Castleton").out


@pytest.mark.parametrize(
    ("harm", "status", "told"), [("alter", 409, "is NOT the one"), ("delete", 410, "did not remove")]
)
def test_a_clip_that_was_tampered_with_is_named_wherever_it_would_be_heard(radio, harm, status, told):
    upheld(radio.log)
    file, other = (radio.log.folder / evidence.clip(radio.log, number).path for number in (4, 5))
    file.write_bytes(other.read_bytes()) if harm == "alter" else file.unlink()
    client = client_of(radio.log)
    played = client.get("/api/transmissions/4/clip")
    assert played.status_code == status and told in played.text
    for path in ("/audits/1", "/reviews", "/transmissions/4", f"/audits?when={WHEN}"):
        assert told in client.get(path).text
    assert "Transmission%204" in client.get("/audits/1/package").headers["Watchdesk-Warning"]


def test_a_letter_is_saved_alone_and_does_not_name_the_complainant(radio):
    upheld(radio.log)
    client = client_of(radio.log)
    client.post("/audits/1/responses", data={"recipient": "chief", "text": "Dear <Chief>"})
    assert text_of(client.get("/audits/1/letters/chief")).endswith("Dear <Chief>")
    assert client.get("/audits/1/letters/chief?save=true").text == "Dear <Chief>\n"
    assert "Marsh" not in client.get("/audits/1/letters/board").text
    assert "exported the letter of case 1 to the board" in watchdesk(radio.log, "audit", "access").out


@pytest.mark.parametrize(
    ("path", "form", "kind", "actions"),
    [
        (f"/audits?when={WHEN}", {"account": "Swearing."}, "case", 2),
        ("/reviews", {"finding": "4:profanity", "verdict": "upheld", "note": "Yes.", "seen": 0}, "review", 1),
        ("/lessons", {"title": "Radio", "transmission": 3, "use": "follow"}, "lesson", 1),
        ("/release/4", {"change": "chosen", "word": 0}, "withhold", 1),
    ],
)
def test_a_form_sent_twice_at_once_is_carried_out_once(radio, path, form, kind, actions):
    client = client_of(radio.log)
    with ThreadPoolExecutor(2) as both:
        answers = list(both.map(lambda _: client.post(path, data=form, follow_redirects=False), range(2)))
    assert [answer.status_code for answer in answers] == [303, 303]
    assert len(list(evidence.actions(radio.log, kind))) == actions


def test_a_lesson_sets_good_beside_bad_in_one_file(radio):
    lesson = ("review", "lesson", "Keep it <clean>")
    held = watchdesk(radio.log, *lesson, "--avoid", 4, "--follow", 3)
    assert "4 is left out" in held.err and "pump" not in Path("lesson.html").read_text()
    watchdesk(radio.log, "review", "uphold", "4:profanity", "--note", "Heard it.")
    watchdesk(radio.log, *lesson)
    page = Path("lesson.html").read_text()
    assert page.count("data:audio/flac") == 2 and page.count("<h2>") == 1 and "Keep it &lt;clean&gt;" in page
    assert page.index("<h2>Profanity") < page.index("To avoid") < page.index("pump") < page.index("To follow")
    watchdesk(radio.log, "review", "dismiss", "4:profanity", "--note", "Misheard.")
    assert "was dismissed" in watchdesk(radio.log, *lesson).err and "pump" not in Path("lesson.html").read_text()
