"""What in the words around an emergency phrase gives room to doubt that it is one."""

from models.names import AlertKind
from models.reading import Caveat, Mood
from parsers.moods import Moods
from parsers.patterns import Match
from parsers.utterance import Utterance
from parsers.words import Gap

KEYWORDS: tuple[AlertKind, ...] = ("mayday", "code20", "emergency_traffic", "air_priority")
_FROM_DRIVING = 6
_OF_MOOD: dict[Mood, Caveat] = {"plan": "supposed", "question": "question", "hearsay": "hearsay"}


def caveat_of(said: Utterance, kind: AlertKind, match: Match, moods: Moods, *, in_page: bool) -> Caveat | None:
    """The weightiest doubt about a phrase, or None if it is plainly meant."""
    mood = moods.of(match.start, match.end)
    if mood == "negated" and _is_denied(said, match, moods):
        return "denied"
    if kind not in KEYWORDS and mood in _OF_MOOD:
        return _OF_MOOD[mood]
    if is_broken(said, kind, match):
        return "broken"
    if is_a_drill(said, moods):
        return "drill"
    if is_released(said, match):
        return "over"
    if kind == "emergency_traffic" and _is_driving(said, match, in_page):
        return "driving"
    if kind == "evacuate":
        for_the_public = in_page and ("crews" not in said.marks or "civilians" in said.marks)
        return "public" if for_the_public or not _orders_crews(said, match) else None
    if kind == "distress":
        return "public" if _may_be_a_patient(said, match) else "errand" if _may_be_everyday(said, match) else None
    supposed = mood == "plan" and said.runs_on(match.start) and said.name_to("article", match.start)
    return "supposed" if supposed else None


def is_a_drill(said: Utterance, moods: Moods) -> bool:
    """Whether the transmission declares itself a drill. A mention of one, or of the tool, is not that."""
    declared = said.marks.get("drill", ())
    return "for_real" not in said.marks and any(moods.of(one.start, one.end) == "stated" for one in declared)


def is_broken(said: Utterance, kind: AlertKind, match: Match) -> bool:
    """Whether a sentence ends within the words. A keyword or a repeated cry is whole, however it is punctuated."""
    if kind in KEYWORDS or said.word(match.start) == said.word(match.end - 1) or "{...}" in match.pattern:
        return False
    return any(said.gap(at) == Gap.STOP for at in range(match.start + 1, match.end))


def _is_denied(said: Utterance, match: Match, moods: Moods) -> bool:
    """Without its commas, "no water, evacuate" looks negated. Only a denial right beside the words is one."""
    before = match.start - bool(said.name_to("article", match.start))
    beside = said.mark_to("negation", before) or said.mark_to("negation", match.start + 1)
    return beside is not None or moods.before(match.start) != "negated"


def spans_two_clauses(said: Utterance, match: Match) -> bool:
    """In "the caller is an EMT, not breathing" the first word ends one clause and the rest begin another."""
    second = match.start + 1
    # So in "he's choking, my partner is with him".
    subjects = (at for at in range(second, match.end) if said.gap(at) == Gap.COMMA and said.word(at) == "my")
    if "{...}" not in match.pattern and any(subjects):
        return True
    if second >= match.end or said.runs_on(second) or said.word(second) == said.word(match.start):
        return False
    return said.runs_on(match.start) and said.mark_to("ends_in_a_noun", match.start) is not None


def _may_be_a_patient(said: Utterance, match: Match) -> bool:
    """Whether "a crew member is injured" comes with a caller or an age, and nothing says that the crew is ours."""
    ours = any(said.mark_from("ours", at) or at in said.mention_from for at in range(match.start, match.end))
    return "of_a_patient" in said.marks and not ours


def _may_be_everyday(said: Utterance, match: Match) -> bool:
    """Whether "down", "missing" or "cut off" goes on as it would in any errand, with no word of fire or harm."""
    if not said.mark_to("two_edged", match.end) or "at_a_fire" in said.marks:
        return False
    if any(said.word(at).startswith("firefighter") for at in range(match.start, match.end)):
        return False
    return "mundane" in said.marks or (said.runs_on(match.end) and not said.mark_from("peril_goes_on", match.end))


def _orders_crews(said: Utterance, match: Match) -> bool:
    """Whether the words are an order to crews, and not part of a story or meant for the public."""
    if "civilians" in said.marks and "crews" not in said.marks:
        return False
    if "winding_down" in said.marks and "in_danger" not in said.marks:
        return False
    start = match.start
    if not said.runs_on(start) or start in said.mention_to or said.mark_to("urges", start):
        return True
    # Any other word before it may be a misheard name.
    return not said.is_listed(("common",), start - 1) and not said.any_mark_to(("someone_else", "tells_of"), start)


def _is_driving(said: Utterance, match: Match, in_page: bool) -> bool:
    """In much of the South, "transporting one to Mercy, emergency traffic" means with lights and siren."""
    if said.word(match.end - 1) != "traffic" or not match.start:
        return False
    if in_page or said.name_to("hospital", match.start):
        return True
    earlier = range(match.start - _FROM_DRIVING, match.start + 1)
    return said.gap(match.start) < Gap.STOP and any(said.mark_to("drives", at) for at in earlier)


def is_released(said: Utterance, match: Match) -> bool:
    after = said.runs_on(match.end) and said.mark_from("released", match.end)
    return bool(after or (said.runs_on(match.start) and said.mark_to("releases", match.start)))
