"""Other people's traffic through `watchdesk process`: statuses, addresses, alarms and findings, with no set-up."""

import argparse
import json
import re
import subprocess
import tempfile
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.timing import WATCHDESK
from models.names import EMERGENCY_KINDS

_HERE = Path(__file__).parent
_HELD_OUT, _LABELLED = range(1201, 1800), range(1201, 1451)
_START = datetime(2026, 1, 5, tzinfo=UTC)
_RELEASED = ("available", "returning")
# This centre's pages are read by a machine, so a pattern can tell what their address is.
_PAGED_ADDRESS = re.compile(r"(?i)\b(?:grid|group) [\d-]+\w?[.,]? at (\d+)[.,]? (\w+)")
Record = dict[str, Any]


def process(lines: list[str], apart: timedelta, channel: str = "dispatch") -> list[Record]:
    """Each line is a transmission, whose id is its number from 1."""
    with tempfile.TemporaryDirectory() as scratch:
        rows = (
            {"time": (_START + at * apart).isoformat(), "text": text, "channel": channel}
            for at, text in enumerate(lines)
        )
        (calls := Path(scratch, "calls.jsonl")).write_text("".join(json.dumps(row) + "\n" for row in rows))
        command = [*WATCHDESK, "process", str(calls), "--data", f"{scratch}/data", "--json"]
        return list(map(json.loads, subprocess.run(command, check=True, capture_output=True).stdout.splitlines()))


def labelled_statuses() -> dict[int, list[tuple[str, list[str], bool]]]:
    """By call: each unit, the statuses that are right for it, and whether one is required."""
    labels = {}
    for line in _lines(_HERE / "talk_statuses.txt"):
        number, _, rest = line.partition(" | ")
        parts = (label.partition("=") for label in rest.split("; "))
        labels[int(number)] = [(unit.lstrip("?"), right.split("/"), unit[0] != "?") for unit, _, right in parts]
    return labels


def statuses(records: list[Record]) -> str:
    """A status is found if the board shows it after its call, and wrong if it is logged as sure with no label."""
    sure = {one["id"]: one for one in records if one["type"] == "status" and not one["review"]}.values()
    labels, board, count = labelled_statuses(), {}, Counter[str]()
    for call in range(1, _LABELLED.stop):
        logged = [one for one in sure if one["transmission"] == call]
        board |= {one["unit"]: one["status"] for one in logged}
        here = labels.get(call, [])
        count.update("found" if board.get(unit) in right else "missed" for unit, right, needed in here if needed)
        for one in logged if call in _LABELLED else ():
            allowed = (
                (unit == "*" and one["status"] in _RELEASED) or (unit == one["unit"] and one["status"] in right)
                for unit, right, _ in here
            )
            count["right" if any(allowed) else "wrong"] += one["status"] != "dispatched"
    needed, logged_in_all = count["found"] + count["missed"], count["right"] + count["wrong"]
    return f"{count['found']} of {needed} found; {count['wrong']} of {logged_in_all} logged are wrong"


def addresses(lines: list[str]) -> str:
    pages = [(lines[call - 1], found) for call in _HELD_OUT if (found := _PAGED_ADDRESS.search(lines[call - 1]))]
    parse = [*WATCHDESK, "parse", "-", "--json"]
    output = subprocess.run(
        parse, input="\n".join(text for text, _ in pages), text=True, capture_output=True, check=True
    )
    heard = [(json.loads(line)["address"] or "").casefold().split() for line in output.stdout.splitlines()]
    right = sum(
        words[:1] == [said[1]] and len(words) > 1 and words[1][0] == said[2][0].casefold()
        for words, (_, said) in zip(heard, pages, strict=True)
    )
    return f"{right} of {len(pages)} pages give their house number and street"


def alarms(records: list[Record], calls: range) -> str:
    raised = {
        one["transmission"]: one["level"]
        for one in records
        if one["type"] == "alert" and one["kind"] in EMERGENCY_KINDS and one["transmission"] in calls
    }
    levels = Counter(raised.values())
    return f"{levels['emergency']} emergency and {levels['possible']} possible in {len(calls)}"


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.talk", description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds real/talk")
    lines = _lines(parser.parse_args().shared / "real" / "talk" / "north-shore.txt")
    began = time.monotonic()
    records = process(lines, timedelta(minutes=2))
    print(f"Import: {time.monotonic() - began:.0f} s for {len(lines)} calls")
    print(f"Statuses: {statuses(records)}")
    print(f"Addresses: {addresses(lines)}")
    print(f"Alarms, held out: {alarms(records, _HELD_OUT)}; all: {alarms(records, range(1, len(lines) + 1))}")
    cries = _lines(_HERE / "calls_for_help.txt")
    for channel in ("dispatch", "tac"):
        heard = process(cries, timedelta(days=2), channel)
        print(f"Calls for help on {channel}: {alarms(heard, range(1, len(cries) + 1))}")
    for one in {one["id"]: one for one in records if one["type"] == "finding"}.values():
        if one["transmission"] in _HELD_OUT:
            print(f"Finding: {one['rule']}, {one['words']!r}, in: {lines[one['transmission'] - 1][:200]}")


if __name__ == "__main__":
    main()
