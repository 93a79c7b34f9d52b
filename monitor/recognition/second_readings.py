"""Parts of a clip that are read again by themselves: voice that got no words, and words that accuse someone."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from asr.decoding import ClipDecoder
from asr.gaps import MARK, SkippedVoice
from asr.hallucination import is_a_guess, is_an_echo
from asr.low_snr import slowed
from asr.prompts import TALK_PROMPT
from asr.whisper.model import Whisper
from asr.whisper.vocabulary import letters_of
from models.audio import RATE, Samples
from models.reading import Reading
from models.traffic import Hearing, Span
from monitor.recognition.emergency_detector import emergencies_in

_WORTH_A_MARK_S = 0.5
_MOST_GAPS = 4  # that are read again, as each costs as much as a short clip
_MISUSE = ("profanity", "personal", "private_life", "personal_topic")  # the profile's lists


def with_gaps_filled(
    hearing: Hearing, gaps: Sequence[SkippedVoice], whisper: Whisper, parse: Callable[[str], Reading]
) -> Hearing:
    """What is still not plain is marked."""
    longest = sorted(gaps, key=lambda gap: -gap.voice_s)[:_MOST_GAPS]
    for gap in reversed(gaps):
        words = _read_alone(ClipDecoder(whisper, gap.samples), parse) if gap in longest else None
        if words is None and gap.voice_s >= _WORTH_A_MARK_S:
            hearing = _inserted(hearing, gap.at, MARK)
        elif words and letters_of(words) not in letters_of(hearing.text):
            hearing = _inserted(hearing, gap.at, words)
    return hearing


def with_misuse_checked(hearing: Hearing, reading: Reading, speech: Samples, whisper: Whisper) -> Hearing:
    """Words of misuse are unsure unless a reading of the slowed sound, with no prompt, has them too."""
    spans = [cue.span for cue in reading.cues if cue.name in _MISUSE and not hearing.doubted(cue.span)]
    if not spans:
        return hearing
    again = letters_of(ClipDecoder(whisper, slowed(speech)[: 30 * RATE]).view("").best().text)
    unconfirmed = {span for span in spans if letters_of(span.of(hearing.text)) not in again}
    return replace(hearing, doubts=_in_order((*hearing.doubts, *unconfirmed)))


def _read_alone(listening: ClipDecoder, parse: Callable[[str], Reading]) -> str | None:
    view = listening.view(TALK_PROMPT)
    best = view.best()
    if emergencies_in(parse(best.text)):
        return best.text
    if is_a_guess(best, view.no_speech, listening.seconds) or is_an_echo(best, view, listening.view("", like=best)):
        return None
    return best.text


def _inserted(hearing: Hearing, at: int, words: str) -> Hearing:
    """The new words are unsure, since the whole clip was read without them."""
    before = hearing.text[:at].rstrip()
    text = " ".join(filter(None, (before, words, hearing.text[at:])))
    start, shift = len(before) + bool(before), len(text) - len(hearing.text)
    moved = (Span(one.start + shift * (one.start >= at), one.end + shift * (one.end > at)) for one in hearing.doubts)
    return replace(hearing, text=text, doubts=_in_order((*moved, Span(start, start + len(words)))))


def _in_order(spans: Sequence[Span]) -> tuple[Span, ...]:
    return tuple(sorted(spans, key=lambda span: (span.start, span.end)))
