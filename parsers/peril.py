"""A call for help that no one phrase gives away: "I'm caught on something and I can't get loose".

Signs that are everyday talk alone are weighed together. The profile's lists say what each kind of sign is.
"""

from collections.abc import Iterable

from models.reading import Caveat, SpokenAlert
from parsers.caveats import is_a_drill
from parsers.moods import Moods
from parsers.patterns import Match
from parsers.utterance import Utterance

_TO_CHIME, _TO_SOUND = 2, 3
_WEIGHTS = {"dire": 2, "plight": 1, "plea": 1}
# What happens, whom it happens to, and what explains the two away.
_PAIRS = (("harm_word", "crew_word", "public"), ("violence", "at_a_crew", "made_safe"))
_SIGNS = (*_WEIGHTS, "mere_delay", *(name for pair in _PAIRS for name in pair))
SIGN_LISTS = {f"{name}:signs": [f"<_{name}>"] for name in _SIGNS}
_FIRST_PERSON = frozenset(("i", "we", "me", "us", "my", "our"))


def weigh_signs(said: Utterance, matches: Iterable[Match], moods: Moods) -> SpokenAlert | None:
    """The words from the first sign of peril to the last, if there are enough of them to raise an alert."""
    signs: dict[str, list[Match]] = {}
    for match in matches:
        repeats = said.word(match.start) == said.word(match.end - 1)
        in_a_name = all(said.taken[match.start : match.end])
        if not in_a_name and (repeats or said.is_unbroken(match)):
            signs.setdefault(match.name.partition(":")[0], []).append(match)
    own = _own_peril(said, signs, moods)
    weight = sum(_WEIGHTS[name] for name, _ in own)
    found = [sign for _, sign in own] if weight >= _TO_CHIME else _harm_to_a_crew(signs, moods)
    if not found:
        return None
    span = said.span(min(sign.start for sign in found), max(sign.end for sign in found))
    caveat: Caveat | None = "weak" if weight < _TO_SOUND else "drill" if is_a_drill(said, moods) else None
    return SpokenAlert(kind="distress", span=span, caveat=caveat, pattern=found[0].pattern)


def _own_peril(said: Utterance, signs: dict[str, list[Match]], moods: Moods) -> list[tuple[str, Match]]:
    """The different signs that the speaker gives of themselves, and as facts."""
    if not ("dire" in signs or "plight" in signs) or "mere_delay" in signs or "public" in signs:
        return []
    if _FIRST_PERSON.isdisjoint(word.text for word in said.words):
        return []
    own: dict[str, tuple[str, Match]] = {}
    counted: set[int] = set()
    for name in _WEIGHTS:
        for sign in signs.get(name, ()):
            words = range(sign.start, sign.end)
            of_another = said.runs_on(sign.start) and said.mark_to("someone_else", sign.start)
            if counted.isdisjoint(words) and not of_another and moods.of(sign.start, sign.end) in ("stated", "order"):
                own.setdefault(said.written(sign.start, sign.end).casefold(), (name, sign))
                counted.update(words)
    return list(own.values()) if any(name != "plea" for name, _ in own.values()) else []


def _harm_to_a_crew(signs: dict[str, list[Match]], moods: Moods) -> list[Match]:
    """Harm or violence, and a crew that it may be done to, anywhere in the words."""
    for what, whom, excuse in _PAIRS:
        harms = [sign for sign in signs.get(what, ()) if moods.of(sign.start, sign.end) == "stated"]
        crews = [sign for sign in signs.get(whom, ()) if moods.before(sign.start) in ("stated", "order")]
        if harms and crews and excuse not in signs:
            return [harms[0], crews[0]]
    return []
