"""Made-up transmissions with and without peril, roughened as real transcripts are."""

import random
import re
from pathlib import Path

_FOLDER = Path(__file__).parent
_INNERMOST = re.compile(r"\(([^()\[\]]*)\)|\[([^()\[\]]*)\]")
_FILLERS = ("uh", "um", "yeah", "okay", "hey", "be advised", "and", "so", "ah", "listen", "alright")
_ALARMING = {"urgent", "help", "hurry", "emergency", "priority", "trapped", "mayday", "shots", "gun", "collapse"}
_SYLLABLES = "ba ber ca dor el fen gal har in jo ker lan mil nor os par quin ros sel ton ur ver wick".split()  # noqa: SIM905


def lines_of(name: str) -> list[str]:
    lines = (_FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


class Traffic:
    def __init__(self, seed: int, peril: list[str], routine: list[str], strays: list[str]) -> None:
        """`strays` are English words of any kind, for a recogniser to mishear."""
        self._chance, self._peril, self._routine = random.Random(seed), peril, routine
        self._slots = dict(line.split(": ", 1) for line in lines_of("slots"))
        self._strays = [word for word in strays if word not in _ALARMING]
        # One word that is mostly heard in peril, such as "shelter" or "mask", must not be enough by itself.
        self._perils_words = sorted(set(re.findall(r"(?<![{\w])[a-z']{3,}(?![}\w])", " ".join(peril))) - _ALARMING)
        self._words = sorted({word for line in routine for word in re.findall(r"[a-z']+", self._filled(line))})

    def transmission(self, in_peril: bool) -> str:
        chance = self._chance
        clauses = [chance.choice(self._routine) for _ in range(chance.choice((0, 0, 1, 1, 2, 3)))]
        for _ in range(chance.choice((1, 1, 1, 2))):
            clauses.insert(chance.randint(0, len(clauses)), chance.choice(self._peril if in_peril else self._routine))
        said = ["{hail}"] * (chance.random() < 0.65) + clauses + ["{unit}"] * (chance.random() < 0.1)
        if chance.random() < 0.25:  # another agency's call sign
            said.insert(chance.choice((0, len(said))), "{word} [{small}|{count} {count}|to {word}|clear|go ahead]")
        words = self._filled(" ".join(said)).split()
        if not in_peril and chance.random() < 0.3:
            words = words[chance.randrange(len(words)) :]  # a long transmission is read a window at a time
        return " ".join(self._roughened(words, misheard=0.02 if in_peril else chance.choice((0.02, 0.02, 0.15, 0.5))))

    def _filled(self, template: str) -> str:
        chance = self._chance
        while "{" in template:
            template = re.sub(r"\{(\w+)\}", lambda slot: self._slot(slot[1]), template)
        while found := _INNERMOST.search(template):
            options = (found[1] if found[1] is not None else found[2]).split("|")
            chosen = "" if found[1] is None and chance.random() < 0.5 else chance.choice(options)
            template = template[: found.start()] + chosen + template[found.end() :]
        return template

    def _slot(self, name: str) -> str:
        ranges = {"small": (1, 60), "number": (100, 9999), "age": (2, 99)}
        if name in ranges:
            return str(self._chance.randint(*ranges[name]))
        if name == "word":
            return self._chance.choice(self._chance.choice((self._strays, self._perils_words)))
        is_new = name in ("surname", "street") and self._chance.random() < 0.3
        return self._invented() if is_new else self._slots[name]

    def _invented(self) -> str:
        return "".join(self._chance.choices(_SYLLABLES, k=2))

    def _roughened(self, words: list[str], misheard: float) -> list[str]:
        chance, rough = self._chance, []
        no_apostrophes = chance.random() < 0.15
        for word in words:
            luck = chance.random()
            if luck < misheard:
                word = chance.choice((self._invented(), chance.choice(self._words), self._slot("word"), ""))
            elif luck > 0.985:
                word = f"{chance.choice((word, *_FILLERS))} {word}"
            elif word.isdecimal() and luck > 0.85:
                word = " ".join(word)
            rough.append(word.replace("'", "") if no_apostrophes else word)
        return rough
