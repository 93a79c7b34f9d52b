from datetime import timedelta
from pathlib import Path

import pytest

from models.actions import Correction
from models.errors import WatchdeskError
from models.times import now
from monitor.config.retention import RetentionSettings
from monitor.review.audits import cases
from monitor.store import evidence
from monitor.store.backlog import Backlog, Rank
from monitor.store.cases import Complaint
from monitor.store.custody import retention
from monitor.store.custody.verification import verify
from tests.commands import run_here
from tests.traffic import Radio

DAY = 86400
MONTH = RetentionSettings(clip_days=30)
MAYDAY = "Mayday mayday mayday, Engine 2, trapped on the second floor"


@pytest.fixture
def radio(tmp_path):
    return Radio(tmp_path / "data", start=now() - timedelta(days=100))


def with_sound(radio):
    clips = radio.log.db.execute("SELECT transmission, path FROM clips")
    return {number for number, path in clips if (radio.log.folder / path).exists()}


def test_it_is_off_unless_configured(radio):
    radio.say(0, "Engine 2 responding")
    assert retention.sweep(radio.log, RetentionSettings()) == 0
    assert with_sound(radio) == {1}


def test_old_clips_go_once_their_words_stay_and_verify_passes(radio, monkeypatch):
    monkeypatch.setattr(retention, "_BATCH", 2)
    for seconds in (0, 0, 0, DAY, 70 * DAY - 3600, 70 * DAY + 3600):
        radio.say(seconds, f"Engine {len(with_sound(radio)) + 1} responding")
    head = verify(radio.log.folder).head
    assert [retention.sweep(radio.log, MONTH) for _ in range(2)] == [5, 0]
    assert with_sound(radio) == {6}
    assert evidence.hearing(radio.log, 1).text == "Engine 1 responding"
    done = run_here("verify", "--data", radio.log.folder, "--head", head)
    assert (done.code, "Retention has removed 5 clips." in done.out) == (0, True)
    (radio.log.folder / evidence.clip(radio.log, 6).path).unlink()
    assert [problem.kind for problem in verify(radio.log.folder).problems] == ["missing"]


def test_a_case_holds_its_evidence_until_it_is_closed(radio):
    found, around, _ = (radio.say(seconds, "Engine 2 responding") for seconds in (0, 10, 20))
    case = cases.open_case(radio.log, "chief", Complaint(account="Rude words"), [found], [around])
    cases.decide(radio.log, "chief", case.id, "unfounded", "Nothing of the kind was said")
    retention.sweep(radio.log, MONTH)
    assert with_sound(radio) == {found, around}
    cases.close_case(radio.log, "chief", case.id)
    retention.sweep(radio.log, MONTH)
    assert with_sound(radio) == set()


def test_an_emergency_holds_the_traffic_around_it_on_every_channel(radio):
    radio.say(0, "Engine 2 responding")
    held = {
        radio.say(900, "Engine 2 on scene"),
        radio.say(1000, MAYDAY, "fireground"),
        radio.say(1100, "Medic 4 staged"),
    }
    radio.say(DAY, "Ladder 1 available")
    retention.sweep(radio.log, MONTH)
    assert with_sound(radio) == held


def test_correcting_a_mayday_away_does_not_release_its_sound(radio):
    mayday = radio.say(0, MAYDAY)
    radio.journal.correct(mayday, Correction(by="dispatcher", text="Engine 2 on scene"))
    assert retention.sweep(radio.log, MONTH) == 0


def test_what_nobody_has_transcribed_stays(radio):
    number = radio.say(0, "Engine 2 responding")
    Backlog(radio.log, "another job").add(evidence.transmission(radio.log, number), Rank.DISPATCH)
    assert retention.sweep(radio.log, MONTH) == 0


def test_a_removal_that_was_cut_short_passes_verify_and_is_finished(radio, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    radio.say(0, "Engine 2 responding")
    with monkeypatch.context() as patch, pytest.raises(WatchdeskError, match="Retention cannot remove"):
        patch.setattr(Path, "unlink", refuse)
        retention.sweep(radio.log, MONTH)
    assert (with_sound(radio), verify(radio.log.folder).problems) == ({1}, [])
    retention.sweep(radio.log, MONTH)
    assert (with_sound(radio), verify(radio.log.folder).problems) == (set(), [])


def test_nothing_goes_while_a_backup_is_copying(radio):
    radio.say(0, "Engine 2 responding")
    with retention.clips_lock(radio.log.folder):
        assert retention.sweep(radio.log, MONTH) == 0
    assert retention.sweep(radio.log, MONTH) == 1


def test_a_path_that_leads_out_of_the_archive_is_never_removed(radio, tmp_path):
    radio.say(0, "Engine 2 responding")
    bystander = tmp_path / "notes.txt"
    bystander.write_text("mine")
    radio.log.db.execute("UPDATE clips SET path = 'clips/../../notes.txt'")
    retention.sweep(radio.log, MONTH)
    assert bystander.exists()
