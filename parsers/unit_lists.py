"""Units named together, and units that are only spoken of."""

from parsers.hails import Hail
from parsers.places import is_name_word
from parsers.utterance import Mention, Utterance
from parsers.words import Gap

LONGEST_LIST = 30


class UnitLists:
    def __init__(self, said: Utterance, hail: Hail) -> None:
        self._said = said
        self._hail = hail
        self.used: set[int] = set()  # units that were named after their status
        self.latest: list[Mention | None] = []  # at each word, the last unit that was no object
        latest = None
        for at in range(len(said.words) + 1):
            mention = said.mention_to.get(at)
            if mention and (mention.is_unit or mention.party.kind == "all"):
                latest = latest if latest and self.is_object(mention) else mention
            self.latest.append(latest)

    def ending(self, last: Mention, told: tuple[int, list[Mention]] | None = None) -> list[Mention]:
        """The list that `last` ends. `told` is where the latest status phrase ended, and whose it was."""
        said, hail = self._said, self._hail
        units = [last]
        # A recogniser puts full stops in lists too.
        plural = said.word(last.end) in ("both", "all") or said.word(last.end + 1) in ("both", "all")
        while len(units) < LONGEST_LIST:
            start = units[-1].start
            joiner = said.mark_to("joins", start)
            earlier = said.mention_to.get(joiner.start if joiner else start)
            if joiner and said.word(joiner.start) in ("myself", "me", "us", "ourselves"):
                speaker = self.latest[joiner.start]
                return [speaker, *units[::-1]] if speaker and speaker.is_unit else units[::-1]
            if not earlier or not earlier.is_unit or earlier.start in self.used:
                break
            stopped = said.gap(start) == Gap.STOP and not (plural and _wants_more(said, units))
            ends_the_hail = hail.worded and earlier.end == hail.end and said.is_number(earlier.end - 1)
            if not joiner and (stopped or self.is_object(earlier) or ends_the_hail):
                break
            just_told = told[1] if told and told[0] == earlier.start and not joiner else []
            if any(unit.party.name == earlier.party.name for unit in just_told):
                break  # "Engine 4 on scene, Engine 4, Medic 2 responding"
            units.append(earlier)
        return units[::-1]

    def left_out(self) -> tuple[str, ...]:
        """The units that a group does not cover: "except Engine 3", "Engine 3 will remain"."""
        said = self._said
        names = []
        for unit in said.mentions():
            listed = self.ending(unit) if unit.is_unit else []
            exception = said.mark_to("excepts", listed[0].start) if listed else None
            if exception:
                names.append(unit.party.name)
            elif listed and said.mark_from("stays", unit.end):
                names += [one.party.name for one in (listed if said.word(unit.start - 1) == "and" else [unit])]
        for kind in said.names:
            start = kind.start - (said.word(kind.start - 1) == "the")
            named = kind.kind == "type" and start < kind.start and said.is_free(kind.start, kind.end)
            if named and (said.mark_to("excepts", start) or said.mark_from("stays", kind.end)):
                names.append(f"{kind.value} *")  # "hold the squad"
        return tuple(dict.fromkeys(names))

    def is_object(self, unit: Mention) -> bool:
        said = self._said
        if unit in (self._hail.caller, self._hail.called) or not said.runs_on(unit.start):
            return False
        if said.word(unit.start - 1) == "and" and (earlier := said.mention_to.get(unit.start - 1)):
            unit = earlier
        called = unit.start - 2
        if said.word(unit.start - 1) == "from" and said.gap(called) == Gap.STOP and is_name_word(said, called):
            return False  # a hail in the middle of a clip
        if said.word(unit.start - 1) == "from" and any(
            said.name_to(kind, called + 1) for kind in ("centre", "nickname")
        ):
            return False
        return said.mark_to("takes_object", unit.start) is not None and unit.start - 1 not in said.mention_to


def _wants_more(said: Utterance, units: list[Mention]) -> bool:
    """Whether "both" or "all" after the list's last unit speaks of more units than these."""
    end = units[0].end
    return len(units) < (2 if "both" in (said.word(end), said.word(end + 1)) else 3)
