"""Spoken emergencies and notices."""

from collections.abc import Iterable
from dataclasses import dataclass

from models.names import ALERT_KINDS, EMERGENCY_KINDS, LEVEL_RANK, AlertKind, Level
from models.profile import Profile
from models.reading import SpokenAlert
from models.traffic import Span
from parsers.moods import Moods
from parsers.patterns import Match
from parsers.peril import SIGN_LISTS, weigh_signs
from parsers.utterance import Utterance
from parsers.words import Gap, split_words

_KEYWORDS: tuple[AlertKind, ...] = ("mayday", "code20", "emergency_traffic", "air_priority")
_FROM_DRIVING = 6


@dataclass(frozen=True, slots=True)
class _Heard:
    span: Span
    level: Level
    pattern: str
    refers_back: bool = False
    times: int = 1


def alert_lists(profile: Profile) -> dict[str, list[str]]:
    """The pattern lists to match, named so that `read_alerts` knows them."""
    lists: dict[str, list[str]] = {"sure:watch_word": list(profile.watch_words)}
    for kind, words in profile.alerts.items():
        if words.enabled:
            lists.setdefault(f"sure:{kind}", []).extend(words.phrases)
            lists |= {f"possible:{kind}": list(words.possible), f"unless:{kind}": list(words.unless)}
        else:
            lists.pop(f"sure:{kind}", None)
    if "possible:distress" in lists:
        lists |= SIGN_LISTS
    for code, meaning in profile.codes.items():
        if meaning in ALERT_KINDS:
            lists.setdefault(f"sure:{meaning}", []).append(code)
    return lists


def read_alerts(said: Utterance, matches: Iterable[Match], moods: Moods, in_page: bool) -> tuple[SpokenAlert, ...]:
    """One alert for each kind that was spoken."""
    by_kind: dict[str, list[Match]] = {}
    for match in matches:
        by_kind.setdefault(match.name.partition(":")[2], []).append(match)
    heard = {kind: _hear(said, kind, by_kind[kind], moods, in_page) for kind in ALERT_KINDS if kind in by_kind}
    heard["mayday"] = heard.get("mayday") or _mayday_letters(said.text)
    if not in_page and (signs := weigh_signs(said, by_kind.get("signs", ()), moods)):
        words, level = signs
        heard.setdefault("distress", []).append(_Heard(said.span(words.start, words.end), level, words.pattern))
    alerts = {kind: _merge(kind, found) for kind, found in heard.items() if found}
    # Peril and warning signs are what an emergency's own words describe, not emergencies beside it.
    if any(alert.level == "emergency" for kind, alert in alerts.items() if kind != "distress"):
        alerts.pop("distress", None)
    if any(alert.level == "emergency" for alert in alerts.values()):
        alerts.pop("hazard", None)
    return tuple(sorted(alerts.values(), key=lambda alert: (-LEVEL_RANK[alert.level], ALERT_KINDS.index(alert.kind))))


def is_a_cry(said: Utterance, alerts: Iterable[SpokenAlert]) -> bool:
    """Whether words with a page's parts, such as "Mayday, Truck 2, fell off the roof", call an emergency instead."""
    if "sends" in said.marks:
        return False
    declared = {alert.kind for alert in alerts if alert.level == "emergency" and not alert.refers_back}
    to_everyone = any(mention.party.kind in ("all", "command") for mention in said.mention_from.values())
    return bool(declared & {"mayday", "code20", "air_priority"}) or ("evacuate" in declared and to_everyone)


def _mayday_letters(text: str) -> list[_Heard]:
    """The word wherever it hides, even run together with others. No profile has a say in this."""
    if text.isascii() and "may" not in text.lower():
        return []
    words = split_words(text)
    found = []
    for at, word in enumerate(words):
        following = words[at + 1] if at + 1 < len(words) else word
        if "mayday" in word.text:
            found.append(_Heard(Span(word.start, word.end), "emergency", "mayday", times=word.text.count("mayday")))
        elif word.text == "may" and following.text in ("day", "days"):
            found.append(_Heard(Span(word.start, following.end), "emergency", "may day"))
    return found


def _hear(said: Utterance, kind: AlertKind, matches: list[Match], moods: Moods, in_page: bool) -> list[_Heard]:
    look_alikes = (match for match in matches if match.name.startswith("unless") and said.is_unbroken(match))
    excused = {at for match in look_alikes for at in range(match.start, match.end)}
    found = []
    reached, lowered = 0, -1
    # Of two phrases that begin together the longer counts, so "responding emergency traffic" can lower its last words.
    for match in sorted(matches, key=lambda match: (match.start, -match.end, match.name[0] == "p")):
        doubtful = match.name.startswith("possible")
        if match.name.startswith("unless") or match.end <= reached or match.start == lowered:
            continue
        if not _hangs_together(said, kind, match, doubtful):
            continue
        level = _level(said, kind, match, moods, in_page, doubtful, match.end - 1 in excused)
        if level:
            # A loose sign of peril may span the very words that make it sure.
            if not doubtful or kind != "distress":
                reached = match.end
            elif "{...}" not in match.pattern:
                lowered = match.start
            times = sum(said.word(at) == said.word(match.start) for at in range(match.start, match.end))
            found.append(
                _Heard(said.span(match.start, match.end), level, match.pattern, _refers_back(said, match), times)
            )
    return found


def _hangs_together(said: Utterance, kind: AlertKind, match: Match, doubtful: bool) -> bool:
    """Whether the words are one phrase. A keyword or a cry that is repeated is one, however it is punctuated."""
    if kind == "mayday" or said.word(match.start) == said.word(match.end - 1) or "{...}" in match.pattern:
        return True
    if doubtful:
        return said.is_unbroken(match) or said.word(match.start) == said.word(match.start + 1)
    if kind in _KEYWORDS:
        return True
    # In "he's choking, my partner is with him" a new clause begins.
    breaks = ((said.gap(at), said.word(at)) for at in range(match.start + 1, match.end))
    return not any(gap == Gap.STOP or (gap == Gap.COMMA and word == "my") for gap, word in breaks)


def _level(
    said: Utterance, kind: AlertKind, match: Match, moods: Moods, in_page: bool, doubtful: bool, excused: bool
) -> Level | None:
    mood = moods.of(match.start, match.end)
    if kind not in EMERGENCY_KINDS:
        heeded = ("stated", "order", "question") if kind == "greater_alarm" else ("stated", "order")
        return "notice" if kind == "watch_word" or (mood in heeded and not excused) else None
    # Without its commas, "no water, evacuate" looks negated. Only a denial right beside the words is one.
    before = match.start - bool(said.name_to("article", match.start))
    beside = said.mark_to("negation", before) or said.mark_to("negation", match.start + 1)
    denied = mood == "negated" and (beside is not None or moods.before(match.start) != mood)
    if excused or denied:
        return "possible" if kind == "mayday" or (kind == "code20" and not excused) else None
    for_the_public = in_page and (doubtful or "crews" not in said.marks or "civilians" in said.marks)
    if kind not in _KEYWORDS and (for_the_public or mood == "hearsay") and (doubtful or kind == "evacuate"):
        return None
    if mood == "hearsay" and kind == "distress" and said.word(match.start) == "i":
        return None  # a caller's or a patient's own words
    if kind in ("distress", "emergency_traffic") and _spans_two_clauses(said, match):
        is_one_of_ours = said.word(match.start) == "firefighter" and "of_a_patient" not in said.marks
        return "possible" if is_one_of_ours or (kind in _KEYWORDS and said.word(match.start - 1) != "non") else None
    if doubtful:
        return "possible" if kind in _KEYWORDS or mood in ("stated", "order", "negated") else None
    if "drill" in said.marks or _is_released(said, match):
        return "possible"
    if kind == "emergency_traffic" and _is_driving(said, match, in_page):
        return "possible"
    if kind == "evacuate" and not _orders_crews(said, match):
        return "possible"
    if kind == "distress" and (_may_be_a_patient(said, match) or _may_be_everyday(said, match)):
        return "possible"
    if kind in _KEYWORDS:
        supposed = mood == "plan" and said.runs_on(match.start) and bool(said.name_to("article", match.start))
        return "possible" if supposed else "emergency"
    return "possible" if mood in ("plan", "question", "hearsay") else "emergency"


def _spans_two_clauses(said: Utterance, match: Match) -> bool:
    """In "the caller is an EMT, not breathing" the first word ends one clause and the rest begin another."""
    second = match.start + 1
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


def _is_released(said: Utterance, match: Match) -> bool:
    after = said.runs_on(match.end) and said.mark_from("released", match.end)
    return bool(after or (said.runs_on(match.start) and said.mark_to("releases", match.start)))


def _refers_back(said: Utterance, match: Match) -> bool:
    before = said.runs_on(match.start) and said.mark_to("recalls", match.start)
    return bool(
        before or _is_released(said, match) or (said.runs_on(match.end) and said.mark_from("recalled", match.end))
    )


def _merge(kind: AlertKind, found: list[_Heard]) -> SpokenAlert:
    strongest = max(found, key=lambda heard: LEVEL_RANK[heard.level])
    declared = [heard for heard in found if not heard.refers_back]
    # "Copy mayday ... mayday" is the centre repeating it. "Mayday ... copy mayday" holds the call itself.
    refers_back = found[0].refers_back and len(declared) < 2
    return SpokenAlert(
        kind=kind,
        level=strongest.level,
        span=strongest.span,
        times_said=sum(heard.times for heard in declared or found),
        refers_back=refers_back,
        pattern=strongest.pattern,
    )
