"""The files of cases: each line is `words | what they mean`, and anything else that the parser finds is a fault.

    Engine 4=on_scene     a status; `a/b` accepts either, `_` is nobody named and `*` a group
    !mayday  !mayday~     an alert, and one that is only possible
    ?...                  allowed, not required
    @12 Elm Street        the address
    Engine 4>Dispatch     the caller and the called party; `-` for none

Words that begin `[transporting]` come from units with that last status.
A line `profile: NAME` applies to those below it. The labels are model-labelled.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from models.profile_files import load_profile
from monitor.desk.alert_policy.levels import from_words
from parsers.parser import parser_for

FOLDER = Path(__file__).parent / "cases"


@dataclass
class Case:
    profile: str
    words: str
    labels: list[str]
    last: str | None = None


def read_cases(path):
    profile = "plain"
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("profile:"):
            profile = line.split()[1]
        elif line.strip() and not line.startswith("#"):
            last, words, labels = re.fullmatch(r"(?:\[(\w+)\] )?(.*?) *\|(.*)", line).groups()
            yield Case(profile, words, [label.strip() for label in labels.split(";") if label.strip()], last)


def unpunctuated(words):
    """As a recogniser writes when it drops capitals and stops."""
    return re.sub(r"[.,!?;:](?!\d)", "", words.lower())


def compare(case, words=None):
    """The labels that the parser missed, and what it found beyond them."""
    profile = load_profile(case.profile)
    # The learned model is trained on these cases, so they could not test it.
    reading = replace(parser_for(profile).parse(words or case.words), peril=None)
    meant = [(r.unit.name if r.unit else "*" if r.group else "_", r.meant(case.last)) for r in reading.statuses]
    found = [f"{unit}={status}" for unit, status in meant if status]
    found += [f"!{alert.kind}{'~' * (alert.level == 'possible')}" for alert in from_words(profile, reading).values()]
    hail = ">".join(party.name if party else "-" for party in (reading.caller, reading.called))
    missed = []
    for label in case.labels:
        wanted = label.removeprefix("?")
        if wanted.startswith("@") or ">" in wanted:
            got = hail if ">" in wanted else f"@{reading.address}"
            missed += [f"{label} (not {got})"] * (got != wanted)
            continue
        unit, sign, meanings = wanted.rpartition("=")
        hit = next((item for item in found if item in (unit + sign + one for one in meanings.split("/"))), None)
        if hit:
            found.remove(hit)
        elif wanted == label:
            missed.append(label)
    return missed, found
