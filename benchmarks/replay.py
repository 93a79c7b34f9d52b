"""How long a transcript takes to replay, at two sizes, and how long `--help` and `--version` take."""

import argparse
import heapq
import json
import random
import statistics
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from pathlib import Path

from benchmarks.timing import timed

_STREETS = ("Alder Street", "Quarry Road", "Linden Avenue", "Mill Pond Lane", "Route 9", "Harbor Drive")
_FIRE = (
    "{engine}, {ladder}, respond to {address} for a reported structure fire",
    "Dispatch, {engine} responding",
    "{engine} responding, copy",
    "{ladder}, show us en route",
    "{engine} on scene, two story wood frame, smoke showing, establishing command",
    "{ladder} on scene",
    "Command to Dispatch, this is a working fire, have the power company respond",
    "{ladder} to command, primary search complete, nothing found",
    "Command to Dispatch, fire is under control",
    "{ladder} is clear and available",
    "{engine} back in service",
)
_MEDICAL = (
    "{medic}, respond to {address} for a fall with injuries",
    "{medic} responding",
    "Dispatch, {medic}, is there a cross street for that?",
    "{medic} on scene",
    "{medic} transporting one to Mercy Hospital, starting mileage 41",
    "{medic} at the hospital",
    "{medic} available, returning to quarters",
)
_MAYDAY = ("Mayday, Mayday, Mayday, {ladder}, lost in the basement", "{ladder}, Command copies your Mayday")


def traffic(chance: random.Random) -> Iterator[tuple[float, str]]:
    """Lines without end, in time order, with several incidents open at once."""
    waiting: list[tuple[float, str]] = []
    for incident in count():
        at = incident * 240.0
        while waiting and waiting[0][0] < at:
            yield heapq.heappop(waiting)
        number = incident % 800 + 1  # the units change, so that the parser has no line in its memory
        script = list(_FIRE if chance.random() < 0.3 else _MEDICAL)
        if len(script) == len(_FIRE) and chance.random() < 0.02:
            script[7:7] = _MAYDAY
        names = {kind: f"{kind.title()} {number}" for kind in ("engine", "ladder", "medic")}
        address = f"{chance.randint(1, 9999)} {chance.choice(_STREETS)}"
        for line in script:
            heapq.heappush(waiting, (at, line.format(address=address, **names)))
            at += chance.uniform(10, 200)


def write_transcript(path: Path, lines: int) -> None:
    start = datetime(2026, 1, 1, tzinfo=UTC)
    with path.open("w") as file:
        for at, text in islice(traffic(random.Random(1)), lines):
            print(json.dumps({"time": (start + timedelta(seconds=at)).isoformat(), "text": text}), file=file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=100_000, help="the larger size; the smaller is a tenth of it")
    largest = parser.parse_args().lines
    for flag in ("--help", "--version"):
        print(f"{flag}: {statistics.median(timed(flag).seconds for _ in range(7)):.2f} s (median of 7)")
    seconds = []
    for lines in (largest // 10, largest):
        with tempfile.TemporaryDirectory() as scratch:
            write_transcript(transcript := Path(scratch, "traffic.jsonl"), lines)
            run = timed("process", transcript, "--data", scratch, "--json")
            stored_mb = Path(scratch, "watchdesk.db").stat().st_size / 2**20
        seconds.append(run.seconds)
        print(f"{lines} lines: {run.seconds:.1f} s, peak {run.peak_mb:.0f} MB, log {stored_mb:.0f} MB")
        print(f"  {dict(run.records)}")
    print(f"Ten times the lines cost {seconds[1] / seconds[0]:.1f} times as much.")


if __name__ == "__main__":
    main()
