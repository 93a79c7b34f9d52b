"""Hearing one clip from the command line."""

from pathlib import Path

from models.audio import RATE
from models.errors import WatchdeskError
from monitor.review import handover
from monitor.review.reports.exhibits import CLIP_WORDS, Exhibit, Exhibits, read_clip
from monitor.store import evidence
from monitor.store.log import Log
from recordings.archive import load_clip
from recordings.devices import portaudio


def play_clip(log: Log, by: str, number: int) -> None:
    exhibit, _ = _intact(log, number)
    assert exhibit.clip is not None
    samples, sound = load_clip(log.folder, exhibit.clip), portaudio()
    try:
        with sound.OutputStream(samplerate=RATE, channels=1, dtype="float32") as speakers:
            evidence.add_action(log, by, handover.PLAY, number)
            speakers.write(samples)
    except sound.PortAudioError as error:
        raise WatchdeskError(f"Cannot play sound here: {error}. Save the clip with --output instead.") from error


def export_clip(log: Log, by: str, number: int, path: Path) -> None:
    _, content = _intact(log, number)
    with handover.saving(log, path) as file:
        file.write(content)
        handover.note_export(log, by, f"the clip of transmission {number}", file, transmissions=[number])


def _intact(log: Log, number: int) -> tuple[Exhibit, bytes]:
    exhibit = Exhibits(log).get(number)
    state, content = read_clip(log, exhibit)
    if state != "intact":
        remedy = " Run `watchdesk verify`." if state in ("missing", "altered") else ""
        raise WatchdeskError(f"Cannot play transmission {number}. {CLIP_WORDS[state]}{remedy}")
    return exhibit, content
