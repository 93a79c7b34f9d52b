"""Marking words or a stretch of sound. Each is withheld with the other: where that cannot be placed, all of it is."""

import math
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from models.errors import StalePageError, WatchdeskError
from models.traffic import Span
from monitor.review.release.marks import Reason, add_mark, marks_on
from monitor.review.release.suggestions import Suggestion, suggestions_for
from monitor.review.reports.exhibits import Exhibit, Exhibits
from monitor.store.log import Log
from recordings.archive import load_clip

if TYPE_CHECKING:
    from asr.alignment import Aligner, TimedWord


def words_of(text: str) -> list[Span]:
    return [Span(*word.span()) for word in re.finditer(r"\S+", text)]


def spans_saying(text: str, words: str) -> list[Span]:
    """Every place that has these words, whatever their case and punctuation."""
    pattern = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]+", words)))
    found = [Span(*it.span()) for it in re.finditer(rf"(?<!\w){pattern}(?!\w)", text, re.IGNORECASE) if pattern]
    if not found:
        raise WatchdeskError(f"The transcript does not say {words[:100]!r}. Give its own words, or a stretch of time.")
    return found


def open_suggestions(log: Log, exhibit: Exhibit) -> list[Suggestion]:
    text = exhibit.heard.text
    marked = [span for mark in marks_on(log, exhibit.id) if mark.text == text for span in mark.words]
    return [
        one
        for one in suggestions_for(text)
        if not any(span.start <= one.span.start and one.span.end <= span.end for span in marked)
    ]


def withhold_words(log: Log, by: str, exhibit: Exhibit, chosen: Sequence[Suggestion]) -> None:
    """Neighbouring words with one reason make one mark."""
    text, timed = exhibit.heard.text, _timed_words(log, exhibit)
    runs: list[Suggestion] = []
    for one in sorted(chosen, key=lambda one: one.span.start):
        if runs and runs[-1].reason == one.reason and not text[runs[-1].span.end : one.span.start].strip():
            runs[-1] = Suggestion(Span(runs[-1].span.start, max(one.span.end, runs[-1].span.end)), one.reason)
        else:
            runs.append(one)
    with log.writing():
        _check_unchanged(log, exhibit)
        for run in runs:
            own = [word for word in timed if word.span.overlaps(run.span)]
            stretch = (min(it.from_s for it in own), max(it.to_s for it in own)) if own else (0, _length_s(exhibit))
            add_mark(log, by, exhibit.id, run.reason, text, [run.span], stretch)


def withhold_stretch(
    log: Log, by: str, exhibit: Exhibit, from_s: float | None, to_s: float | None, reason: Reason
) -> None:
    """An end that is not given is the transmission's own."""
    from_s, to_s = from_s or 0.0, exhibit.heard.duration_s if to_s is None else to_s
    length_s = _length_s(exhibit)
    if not (0 <= from_s < min(to_s, length_s) and math.isfinite(to_s)):
        raise WatchdeskError(f"Give a start and a later end, in seconds from 0 to {length_s:g}.")
    timed = _timed_words(log, exhibit)
    words = [word.span for word in timed if word.from_s < to_s and from_s < word.to_s]
    with log.writing():
        _check_unchanged(log, exhibit)
        text = exhibit.heard.text
        add_mark(log, by, exhibit.id, reason, text, words if timed else words_of(text), (from_s, min(to_s, length_s)))


def _check_unchanged(log: Log, exhibit: Exhibit) -> None:
    if Exhibits(log).get(exhibit.id).heard.text != exhibit.heard.text:
        raise StalePageError(f"Transmission {exhibit.id} was corrected just now. Look at it again.")


def _length_s(exhibit: Exhibit) -> float:
    return exhibit.clip.duration_s if exhibit.clip else exhibit.heard.duration_s


def _timed_words(log: Log, exhibit: Exhibit) -> list["TimedWord"]:
    from asr.model_store import GATE_MODEL, find_model

    if exhibit.clip is None or exhibit.clip_state != "intact" or (model := find_model(GATE_MODEL)) is None:
        return []
    return _aligner(model).timed_words(load_clip(log.folder, exhibit.clip), exhibit.heard.text)


@cache
def _aligner(model: Path) -> "Aligner":
    from asr.alignment import Aligner  # slow to load, and most commands need no sound

    return Aligner(model)
