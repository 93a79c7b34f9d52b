import base64
import re
import subprocess
from pathlib import Path

import pytest

from models.actions import Correction
from monitor.review.handover import accesses
from monitor.review.reports.report import build_report
from monitor.review.reports.scope import Scope
from monitor.store import evidence
from monitor.store.log import Log
from tests.browser import chromium
from tests.monitor.review.logs import flag, said, watchdesk
from tests.traffic import Radio


@pytest.fixture
def wordy(tmp_path):
    radio = Radio(tmp_path / "data", "el-paso")
    radio.say(0, "2211, respond to 14 Elm Street for a fire alarm", duration_s=5)
    radio.say(70, "Dispatch, 2211, you can go ahead and show me responding", duration_s=4)
    radio.say(300, "Dispatch, 2211, available")
    return radio


def test_the_page_stands_alone_and_holds_its_clips(wordy):
    ran = watchdesk(wordy.log, "report", "--by", "officer")
    assert ran.code == 0 and "report.html" in ran.err
    page = Path("report.html").read_text()
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert "<script" not in page and all(source.startswith("data:audio/flac;base64,") for source in sources)
    clip = (wordy.log.folder / evidence.clip(wordy.log, 2).path).read_bytes()
    assert base64.b64decode(sources[0].split(",")[1]) == clip
    assert "Better:" in page and "<svg" in page
    [export] = accesses(wordy.log, [2])
    assert (export.by, export.target) == ("officer", "report")


def test_the_examples_to_follow_are_clean_reports(wordy):
    wordy.say(400, "Dispatch, 2211, in quarters", unsure=True)
    report = build_report(wordy.log, Scope(), None)
    assert [(example.shows, example.exhibit.id) for example in report.best] == [("available", 3)]


def test_an_altered_clip_is_not_played_as_evidence(wordy):
    (wordy.log.folder / evidence.clip(wordy.log, 2).path).write_bytes(b"other sound")
    page = watchdesk(wordy.log, "report", "-o", "-").out
    assert "NOT the one that was logged" in page and base64.b64encode(b"other sound").decode() not in page


def test_a_correction_changes_the_report(wordy):
    assert watchdesk(wordy.log, "report", "--json").records[0]["airtime"]["saved_unreviewed_s"] > 0
    wordy.journal.correct(2, Correction(by="dispatcher", text="Dispatch, 2211, responding"))
    [figures] = watchdesk(wordy.log, "report", "--json").records
    assert (figures["airtime"]["saved_unreviewed_s"], figures["traffic"]["corrected"]) == (0, 1)
    assert figures["responses"]["turnout"]["p90_s"] == 70


def test_the_page_says_what_it_could_not_see(small):
    page = " ".join(watchdesk(small, "report", "-o", "-").out.split())
    assert "Unreadable: 1 of 11 spoken transmissions" in page
    assert "Times are guesses for 1 transmission" in page
    assert "blast this pump" not in page and "River Road" not in page


def test_words_from_the_air_stay_text(tmp_path):
    log = Log(tmp_path / "data")
    flag(log, said(log, 1, 0, 2, "<i>unit", "<script>x</script>", '"><b id=channel>'), "filler", better="<img src=x>")
    page = watchdesk(log, "report", "-o", "-").out
    assert "&lt;script&gt;" in page and not re.search("<script|<img|<i>|<b id", page)


def test_an_empty_period_is_no_clean_bill(small):
    assert (
        "That says nothing about how anyone spoke" in watchdesk(small, "report", "--since", "2030-01-01", "-o", "-").out
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--unit", "Engine 77"), "nearest are: Engine 7"),
        (("--department", "Nroth"), "North"),
        (("--channel", "tac 9"), "tac 1"),
        (("--incident", "5"), "no incident 5"),
        (("--since", "03/04/2026"), "03/04/2026 is ambiguous"),
        (("--since", "2026-03-15", "--until", "2026-03-01"), "before it begins"),
        (("-o", "nowhere/report.html"), "Cannot write"),
        (("-o", "data"), "is a folder"),
        (("-o", "data/watchdesk.db"), "part of the log"),
    ],
)
def test_bad_input_gets_one_line(small, arguments, words):
    assert watchdesk(small, "report", *arguments).refused(words)
    assert not Path("report.html").exists() and not accesses(small)


@pytest.mark.parametrize("typed", ["twenty-two eleven", " 2211 "])
def test_a_unit_may_be_typed_as_it_is_said(wordy, typed):
    assert watchdesk(wordy.log, "report", "--json", "--unit", typed).records[0]["scope"]["unit"] == "2211"


def test_in_a_browser_the_clips_decode_and_the_page_prints(wordy, program, tmp_path):
    watchdesk(wordy.log, "report")
    with chromium(program("chromium")) as browser:
        page = browser.new_page()
        page.set_default_timeout(180_000)
        page.goto((tmp_path / "report.html").as_uri())
        first = page.locator("audio").first
        length = "a => a.readyState ? a.duration : new Promise(done => a.onloadedmetadata = () => done(a.duration))"
        assert first.evaluate(length) == pytest.approx(4, abs=0.1)
        page.pdf(path="report.pdf")
    printed = subprocess.run(
        [program("pdftotext"), "report.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    assert all(heading in printed for heading in ("Findings by rule", "Examples to follow", "could not see"))
