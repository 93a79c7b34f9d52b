"""The public copy. The speech is synthetic."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from asr.whisper.known_clip import KNOWN_WORDS, known_clip
from models.actions import Correction
from models.audio import RATE
from monitor.review.release.marks import marks_on
from monitor.review.release.suggestions import suggestions_for
from monitor.store import evidence
from monitor.store.custody.verification import verify
from recordings.audio_file import read_samples
from tests.monitor.review.logs import watchdesk
from tests.monitor.review.pages import client_of

PAGE = "Medic 4, respond for Mrs. Alma Quist, door code is 4417, callback 802-555-0142. Again, Alma Quist."


def released(log, number):
    """All the text in the copy, and one clip's sound."""
    ran = watchdesk(log, "export", "public", "-o", "public.zip")
    with zipfile.ZipFile("public.zip") as copy:
        [clip] = (name for name in copy.namelist() if name.endswith(f"-{number}.flac"))
        Path("clip.flac").write_bytes(copy.read(clip))
        text = "".join(copy.read(name).decode() for name in copy.namelist() if name.endswith((".csv", ".html")))
    return text, read_samples(Path("clip.flac")), ran


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        (PAGE, ["Alma Quist", "4417", "802-555-0142", "Alma Quist"]),
        ("the gate code will be pound one two nine nine", ["pound one two nine nine"]),
        ("Key is in the lockbox, 3-3-8-1.", ["3-3-8-1"]),
        (
            "call back number is eight oh two five five five one two one two",
            ["eight oh two five five five one two one two"],
        ),
        ("Keyholder Dan O'Hare is at (802) 555 0199", ["Dan O'Hare", "(802) 555 0199"]),
        ("patient's name is alma quist and date of birth 4/7/1951", ["alma quist", "4/7/1951"]),
        ("Engine 5 responding code 3 to 1200 Main Street, 1405", []),
        ("3688, 3656, patient is conscious, caller states she fell", []),
    ],
)
def test_what_is_suggested(text, offered):
    assert [one.span.of(text) for one in suggestions_for(text)] == offered


def test_the_copy_lacks_what_was_marked_and_the_log_is_as_it_was(radio):
    number = radio.say(3000, PAGE.replace("Alma", "Elma"))
    radio.journal.correct(number, Correction(by="desk", text=PAGE))
    before = (radio.log.folder / evidence.clip(radio.log, number).path).read_bytes()
    assert f"NOT withheld: transmission {number}" in released(radio.log, number)[2].err
    watchdesk(radio.log, "audit", "withhold", number, "--suggested")
    text, sound, ran = released(radio.log, number)
    assert "Mrs. [withheld], door code is [withheld], callback [withheld]. Again, [withheld]." in text
    assert not any(secret in text for secret in ("Quist", "4417", "555-", "Elma")) and "NOT" not in ran.err
    assert "a door or gate code" in text and "a phone number" in text
    assert len(sound) == 2 * RATE and not sound.any()  # the words cannot be placed in a tone, so all of it goes
    assert (radio.log.folder / evidence.clip(radio.log, number).path).read_bytes() == before
    assert not verify(radio.log.folder).problems


def test_a_word_is_silenced_where_it_is_spoken_and_a_stretch_takes_its_words(radio):
    number, last = radio.say(3000, KNOWN_WORDS, sound=known_clip()), KNOWN_WORDS.split()[-1]
    watchdesk(radio.log, "audit", "withhold", number, "--words", last.upper())
    [mark] = marks_on(radio.log, number)
    _, sound, _ = released(radio.log, number)
    loud = np.flatnonzero(np.abs(known_clip()) > np.abs(known_clip()).max() / 10)
    assert not sound[loud[-1] - RATE // 4 :].any()
    assert np.allclose(sound[: len(sound) // 3], known_clip()[: len(sound) // 3], atol=1e-3)
    shown = watchdesk(radio.log, "audit", "withhold", number, "--lift", mark.id, "--to", loud[0] / RATE + 0.1).out
    assert f'{last}"' in shown and '"[withheld]' in shown


def test_a_correction_after_the_mark_withholds_all_the_words(radio):
    number = radio.say(3000, PAGE)
    watchdesk(radio.log, "audit", "withhold", number, "--words", "alma quist", "--reason", "name")
    radio.journal.correct(number, Correction(by="desk", text=f"Attention please, {PAGE}"))
    assert "Quist" not in released(radio.log, number)[0]


@pytest.mark.parametrize(
    ("given", "told"),
    [
        (("--words", "zebra"), "does not say"),
        (("--words", ""), "does not say"),
        (("--from", 5, "--to", 6), "from 0 to 2"),
        (("--from", "nan"), "from 0 to 2"),
        (("--lift", 1), "no mark 1"),
        (("--to", 1, "--reason", "Mrs Quist"), "no reason"),
    ],
)
def test_a_mark_that_would_withhold_nothing_is_refused(radio, given, told):
    refused = watchdesk(radio.log, "audit", "withhold", 4, *given)
    assert refused.code == 1 and told in refused.err and not marks_on(radio.log, 4)


def test_an_altered_clip_is_not_released(radio):
    (radio.log.folder / evidence.clip(radio.log, 4).path).write_bytes(b"other")
    with zipfile.ZipFile(io.BytesIO(client_of(radio.log).get("/release/copy").content)) as copy:
        assert not any(name.endswith("-4.flac") for name in copy.namelist())
        assert b"NOT the one that was logged" in copy.read("transcripts.csv")
