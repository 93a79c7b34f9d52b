"""`watchdesk parse`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from monitor.cli.options import ConfigOption, DataOption, JsonOption, ProfileOption

if TYPE_CHECKING:
    from models.reading import Party, Reading, SpokenAlert, StatusReport
    from monitor.desk.alert_policy.levels import Alarm, Alarms

_WHY_NOT = {
    "negated": "it is denied",
    "question": "it is a question",
    "plan": "it has not happened yet",
    "order": "it is an order",
    "hearsay": "it is about someone else",
}


def parse(
    words: Annotated[
        list[str], Argument(metavar="WORDS", help="One transmission, or - to read one from each line of input.")
    ],
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    phrases: Annotated[
        bool, Option("--phrases", help="Also list the phrases that rules and incidents look for.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Show what the parser makes of a sentence, and why."""
    import json
    import sys

    from models.printing import printable
    from models.saved_text import storable
    from monitor.config.file import load_setup

    chosen = load_setup(config, profile=profile, data=data).profile

    from monitor.desk.alert_policy.levels import from_words
    from parsers.learned import text_encoder
    from parsers.parser import parser_for

    text_encoder.fetch_if_possible()
    parser = parser_for(chosen)
    lines = (
        (line.decode(errors="replace").strip("\ufeff \r\n") for line in sys.stdin.buffer) if words == ["-"] else None
    )
    for count, text in enumerate(filter(None, lines) if lines else [" ".join(words)]):
        reading = parser.parse(storable(text))
        alarms = from_words(chosen, reading)
        if as_json:
            print(json.dumps(_as_json(reading, alarms)), flush=True)
        else:
            found = (*_explain(reading, alarms, chosen.name), *(_phrases(reading) if phrases else ()))
            rows = [printable(f"{label:<12}{meaning}") for label, meaning in found]
            print("\n" * bool(count) + "\n".join(rows), flush=True)


def _as_json(reading: "Reading", alarms: "Alarms") -> dict[str, object]:
    from dataclasses import asdict

    return asdict(reading) | {
        "alerts": [
            asdict(said) | {"level": alarm.level, "reason": alarm.reason} for said, alarm in _raised(reading, alarms)
        ]
    }


def _raised(reading: "Reading", alarms: "Alarms") -> list[tuple["SpokenAlert", "Alarm"]]:
    from models.reading import SpokenAlert

    found = {said.kind: said for said in reading.alerts}
    if peril := reading.peril:
        pattern = f"the learned model, at log odds {peril.log_odds:g}"
        found.setdefault("distress", SpokenAlert(kind="distress", span=peril.span, pattern=pattern))
    return [(said, alarms[kind]) for kind, said in found.items() if kind in alarms]


def _explain(reading: "Reading", alarms: "Alarms", profile: str) -> Iterator[tuple[str, str]]:
    text = reading.text
    yield "Words", text
    yield "Profile", profile
    for said, alarm in _raised(reading, alarms):
        note = ", about one already declared" if alarm.refers_back else ""
        yield "Alert", f"{alarm.kind} ({alarm.level}{note}){_because(alarm.words, said.pattern)}"
        yield "Reason", alarm.reason
    for label, party in (("Caller", reading.caller), ("Called", reading.called)):
        if party:
            yield label, _party(party)
    if reading.from_centre:
        yield "Speaker", "the centre, by the wording"
    if others := [party for party in reading.parties if party not in (reading.caller, reading.called)]:
        yield "Named", ", ".join(dict.fromkeys(map(_party, others)))
    if page := reading.page:
        yield "Page", ", ".join((*(unit.name for unit in page.units), *page.departments)) or "nobody is named"
    for report in reading.statuses:
        yield "Status", _status(report) + _because(report.span.of(text), report.pattern)
    for cue in reading.passed_over:
        yield "No change", f'"{cue.span.of(text)}" is not {cue.name}: {_WHY_NOT[cue.mood]}'
    for label, value in (("Address", reading.address), ("Call type", reading.call_type)):
        if value:
            yield label, value
    if not (alarms or reading.statuses or reading.page or reading.passed_over):
        yield "Result", "a hail, with no message" if reading.hail_only else "no status, page or alert"


def _phrases(reading: "Reading") -> Iterator[tuple[str, str]]:
    for cue in reading.cues:
        mood = "" if cue.mood == "stated" else f" ({cue.mood})"
        yield "Phrase", f"{cue.name}{mood}{_because(cue.span.of(reading.text), cue.pattern)}"


def _party(party: "Party") -> str:
    notes: list[str] = [party.kind if party.kind != "all" else "group"]
    if party.department and party.department not in party.name:
        notes.append(party.department)
    if not party.proper:
        notes.append("not the agency's way of naming it")
    return f"{party.name} ({', '.join(notes)})"


def _status(report: "StatusReport") -> str:
    if report.group:
        who = " ".join(filter(None, ("all", "other" if report.group.others else "", report.group.department, "units")))
        who += "".join(f" but not {unit}" for unit in report.group.leaving_out)
    else:
        who = report.unit.name if report.unit else "(no unit named)"
    notes = (
        report.destination,
        "unless its last status says otherwise" if report.by_last_status else "",
        *(f"{status} if it was {last}" for last, status in report.after),
        "read back" if report.read_back else "",
    )
    return ", ".join(filter(None, (f"{who}: {'no change' if report.only_after else report.status}", *notes)))


def _because(words: str, pattern: str) -> str:
    return f'  <- "{words}"' + (f" by {pattern}" if pattern and pattern != words.casefold() else "")
