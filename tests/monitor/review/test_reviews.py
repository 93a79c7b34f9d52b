import ctypes.util
import sys

import numpy as np
import pytest

from models.actions import Correction
from models.audio import RATE
from models.errors import WatchdeskError
from monitor.review.reports.exhibits import Exhibits
from monitor.review.reports.reviews import get_finding, give_verdict
from monitor.store import evidence
from monitor.store.custody.verification import verify
from tests.commands import run
from tests.monitor.review.logs import watchdesk
from tests.traffic import Radio


def listed(log, *arguments):
    return {found["id"]: found["standing"] for found in watchdesk(log, "review", "list", "--json", *arguments).records}


def test_the_list_shows_what_awaits_a_person(small):
    assert list(listed(small)) == ["2:pleasantry", "4:filler", "6:no_unit_id", "9:filler", "10:profanity"]
    assert listed(small, "--standing", "all", "--rule", "Misuse") == {
        "5:profanity": "dismissed",
        "10:profanity": "unreviewed",
    }
    assert listed(small, "--unit", "engine 7", "--rule", "filler") == {"9:filler": "unsure"}


def test_uphold_dismiss_and_take_back(small):
    for verb, standing in (("uphold", "upheld"), ("dismiss", "dismissed"), ("reopen", "unsure")):
        ran = watchdesk(small, "review", verb, "9:filler", "--note", f"I {verb} it.", "--by", "officer")
        assert ran.out == f"9:filler is now {standing}.\n"
    history = get_finding(small, "9:filler").history
    assert [(review.by, review.note) for review in history] == [
        ("officer", f"I {verb} it.") for verb in ("uphold", "dismiss", "reopen")
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("uphold", "4:filler", "99:filler", "--note", "Both."), "no finding '99:filler'"),
        (("uphold", "4:filler", "--note", "  "), "note is empty"),
        (("uphold", "4:filler", "--note", "x" * 20_001), "limit"),
        (("reopen", "4:filler", "--note", "Why."), "no verdict"),
        (("list", "--standing", "guilty"), "no standing"),
        (("list", "--rule", "filer"), "no rule"),
        (("play", "77"), "no transmission 77"),
        (("play", "4"), "No sound was logged"),
    ],
)
def test_bad_input_changes_nothing(small, arguments, words):
    assert watchdesk(small, "review", *arguments).refused(words)
    assert not get_finding(small, "4:filler").history


def test_a_verdict_lapses_when_a_correction_names_another_speaker(radio):
    shown = give_verdict(radio.log, "officer", "4:profanity", "upheld", "Heard it.").charge
    radio.journal.correct(
        4, Correction(by="dispatcher", text="Castleton Engine 5 to State Dispatch. This fucking pump broke.")
    )
    assert get_finding(radio.log, "4:profanity").standing == "upheld"
    radio.journal.correct(4, Correction(by="dispatcher", speaker="Pittsford Engine 1"))
    judged = get_finding(radio.log, "4:profanity")
    assert (judged.finding.unit, judged.standing, judged.lapsed) == ("Pittsford Engine 1", "unreviewed", True)
    with pytest.raises(WatchdeskError, match="changed by a correction"):
        give_verdict(radio.log, "officer", "4:profanity", "upheld", "From a stale page.", shown=shown)


def test_a_verdict_is_in_the_hash_chain(radio):
    give_verdict(radio.log, "officer", "4:profanity", "upheld", "Heard it.")
    assert not verify(radio.log.folder).problems
    radio.log.db.execute("UPDATE actions SET body = replace(body, 'upheld', 'dismissed')")
    assert "review" in str(verify(radio.log.folder).problems[0])


def test_how_each_speaker_is_known(tmp_path):
    radio = Radio(tmp_path / "data")
    radio.journal.profile = radio.journal.profile.model_copy(update={"radio_ids": {"4401": "Medic 4"}})
    radio.say(0, "Dispatch, Engine 7, on scene")
    radio.say(100, "Dispatch, Engine 8, on scene", unsure=True)
    radio.say(200, "Bring a ladder", radio_id="4401")
    radio.say(300, "Bring a ladder", speaker="Engine 9")
    radio.say(400, "Bring a ladder", radio_id="777")
    radio.journal.correct(radio.say(500, "Bring a ladder"), Correction(by="dispatcher", speaker="Engine 2"))
    speakers = [exhibit.speaker for exhibit in Exhibits(radio.log).in_air_order(set(range(1, 7)))]
    assert [(speaker.name, speaker.basis) for speaker in speakers] == [
        ("Engine 7", "words"),
        ("Engine 8", "doubted_words"),
        ("Medic 4", "radio_id"),
        ("Engine 9", "source"),
        ("Not identified", "unknown"),
        ("Engine 2", "person"),
    ]
    assert "radio 777" in str(speakers[4])


def test_saving_a_clip_is_logged(radio, tmp_path):
    assert watchdesk(radio.log, "review", "play", 4, "-o", "4.flac", "--by", "officer").code == 0
    assert (tmp_path / "4.flac").read_bytes() == (radio.log.folder / evidence.clip(radio.log, 4).path).read_bytes()
    assert "officer exported the clip of transmission 4" in watchdesk(radio.log, "audit", "access").out


def test_words_cannot_drive_the_terminal(radio):
    give_verdict(radio.log, "officer", "4:profanity", "upheld", "Heard\x1b[2J it.\nUPHELD  5:forged")
    out = watchdesk(radio.log, "review", "list", "--standing", "upheld").out
    assert "\x1b" not in out and "\nUPHELD" not in out and "forged" in out


def test_playing_a_clip_sends_it_to_the_sound_card_and_is_logged(radio, tmp_path):
    """The card is ALSA's file plug-in, behind the real PortAudio."""
    if sys.platform != "linux" or not ctypes.util.find_library("portaudio"):
        pytest.skip("needs PortAudio on Linux")
    card = f'pcm.!default {{ type file; slave.pcm null; file "{tmp_path}/played.raw"; format raw }}\n'
    (tmp_path / "alsa.conf").write_text("pcm.null { type null }\n" + card)
    arguments = "review", "play", 4, "--by", "officer", "--data", radio.log.folder
    done = run(*arguments, scripted=False, env={"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")})
    assert done.code == 0, done.err
    played = np.fromfile(tmp_path / "played.raw", np.float32)
    assert np.count_nonzero(played) == pytest.approx(2 * RATE, rel=0.01)
    assert "officer played transmission 4" in watchdesk(radio.log, "audit", "access").out
