"""Matching a profile's patterns against words.

All patterns share one automaton, so a line costs the same however many there are. Its states are built when
speech first reaches them: spelt out in advance, nested lists would come to millions of phrases.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from models.pattern import GAP_WORDS, Choice, Pattern, Reference, Slot, Words, read_pattern

Slots = tuple[tuple[str, str], ...]
# A way on from a word: the key that a pattern must have, the word that it leads to, and what a slot holds.
Edge = tuple[str, int, str]
_SKIPPED = "{...}"
_END = attrgetter("end")


@dataclass(slots=True)
class Match:
    """Words `start` up to `end` match a pattern of the list `name`."""

    name: str
    start: int
    end: int
    pattern: str
    slots: Slots = ()

    def holds(self, other: "Match") -> bool:
        return self.start <= other.start and other.end <= self.end


@dataclass(eq=False, slots=True)
class _Done:
    name: str
    pattern: str
    rank: int


@dataclass(eq=False, slots=True)
class _Key:
    key: str
    then: "_Step"


@dataclass(eq=False, slots=True)
class _Rest:
    """The parts of a pattern from `at` on. `ways` are the steps that they begin with, once worked out."""

    parts: Pattern
    at: int
    then: "_Step"
    ways: "list[_Step] | None" = None


_Step = _Done | _Key | _Rest


class _State:
    __slots__ = ("done", "moves", "steps")

    def __init__(self, steps: dict[str, list[_Step]], done: list[_Done]) -> None:
        self.steps = steps
        self.done = done
        self.moves: dict[str, _State] = {}


class PatternMatcher:
    def __init__(
        self,
        lists: Mapping[str, Iterable[str]],
        blocks: Mapping[str, Sequence[str]],
        plain: Callable[[str], tuple[str, ...]],
    ) -> None:
        """`lists` are matched. `blocks` are what `<name>` can refer to. `plain` spells a pattern's words."""
        self._blocks = blocks
        self._plain = plain
        self._states: dict[frozenset[_Step], _State] = {}
        self._start = self._state(
            _Rest(read_pattern(source), 0, _Done(name, source, rank))
            for name, sources in lists.items()
            for rank, source in enumerate(sources)
        )

    def find(self, edges: Sequence[Sequence[Edge]]) -> list[Match]:
        """Every match, in order of position, the longest first. `edges` has an entry for the end of the words too."""
        matches: list[Match] = []
        first = self._start
        for start in range(len(edges) - 1):
            # Most words begin nothing, or lead nowhere after one step, so little is built until a pattern ends.
            found: dict[tuple[int, str], Match] | None = None
            seen: set[tuple[_State, int]] = set()
            waiting: list[tuple[_State, int, Slots]] = [(first, start, ())]
            for state, at, slots in waiting:
                if state.done and at > start:
                    found = found or {}
                    for done in state.done:
                        if (at, done.name) not in found:
                            found[at, done.name] = Match(done.name, start, at, done.pattern, slots)
                if not (steps := state.steps):
                    continue
                for key, end, value in edges[at]:
                    if key in steps:
                        onward = state.moves.get(key) or state.moves.setdefault(key, self._state(steps[key]))
                        if (place := (onward, end)) not in seen:
                            seen.add(place)
                            waiting.append((onward, end, (*slots, (key[1:-1], value)) if value else slots))
            if found:
                matches += sorted(found.values(), key=_END, reverse=True) if len(found) > 1 else found.values()
        return matches

    def _state(self, steps: Iterable[_Step]) -> _State:
        waiting = list(steps)
        identity = frozenset(waiting)
        if identity in self._states:
            return self._states[identity]
        seen = set(identity)
        by_key: dict[str, list[_Step]] = {}
        done: list[_Done] = []
        for step in waiting:
            if isinstance(step, _Done):
                done.append(step)
            elif isinstance(step, _Key):
                by_key.setdefault(step.key, []).append(step.then)
            else:
                if step.ways is None:
                    step.ways = self._ways(step)
                waiting += [way for way in step.ways if way not in seen]
                seen.update(step.ways)
        return self._states.setdefault(identity, _State(by_key, sorted(done, key=lambda end: end.rank)))

    def _ways(self, rest: _Rest) -> list[_Step]:
        if rest.at == len(rest.parts):
            return [rest.then]
        then: _Step = rest.then if rest.at + 1 == len(rest.parts) else _Rest(rest.parts, rest.at + 1, rest.then)
        match rest.parts[rest.at]:
            case Words(text):
                for word in reversed(self._plain(text)):
                    then = _Key(word, then)
                return [then]
            case Slot("..."):
                ways = [then]
                for _ in range(GAP_WORDS):
                    ways.append(_Key(_SKIPPED, ways[-1]))
                return ways
            case Slot(name):
                return [_Key(f"{{{name}}}", then)]
            case Choice(options):
                return [_Rest(option, 0, then) for option in options]
            case Reference(name):
                return [_Rest(read_pattern(source), 0, then) for source in self._blocks.get(name, ())]
        raise AssertionError(rest.parts[rest.at])


def longest(matches: Iterable[Match]) -> list[Match]:
    """Of matches in `find`'s order, those that overlap no earlier one of their own list."""
    reached: dict[str, int] = {}
    kept = []
    for match in matches:
        if match.start >= reached.get(match.name, 0):
            kept.append(match)
            reached[match.name] = match.end
    return kept
