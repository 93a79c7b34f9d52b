"""How long a report, an export and an evidence package take on a large log of made-up traffic.

python -m benchmarks.reports --transmissions 50000
"""

import argparse
import random
import resource
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from models.profile_files import load_profile
from models.traffic import Hearing, Transmission
from monitor.review.audits.casework import open_from_search
from monitor.review.audits.package import package_case
from monitor.review.audits.search import Question, search
from monitor.review.exports.tables import export_table
from monitor.review.reports.rendering import write_report
from monitor.review.reports.report import build_report
from monitor.review.reports.scope import Scope
from monitor.store import evidence
from monitor.store.backlog import Backlog, Rank
from monitor.store.cases import Complaint
from monitor.store.journal.journal import Journal
from monitor.store.log import Log

START = datetime(2026, 1, 1, tzinfo=UTC)
CALL = (
    "{unit}, respond to {house} Elm Street for a fire alarm",
    "Dispatch, {unit}, {filler}responding",
    "Dispatch, {unit}, {filler}on scene",
    "Dispatch, {unit}, {filler}available",
    "Dispatch, {unit}, {filler}in quarters",
)


def fill(log: Log, transmissions: int) -> None:
    """About a thousand transmissions a day, through the real parser and rules."""
    journal, backlog, chance, at = (
        Journal(log, load_profile("plain")),
        Backlog(log, "benchmark"),
        random.Random(1),
        START,
    )
    for first in range(0, transmissions, 500):
        with journal.batch():
            for number in range(first, min(first + 500, transmissions)):
                at += timedelta(seconds=chance.uniform(20, 150))
                unit, filler = f"Engine {number // len(CALL) % 30 + 1}", "show me " * (chance.random() < 0.15)
                text = CALL[number % len(CALL)].format(unit=unit, house=number % 900 + 1, filler=filler)
                heard = Transmission(time=at, channel="dispatch", duration_s=len(text) / 14)
                heard = evidence.add_transmission(log, str(number), heard)
                backlog.add(heard, Rank.DISPATCH)
                journal.hear(heard, Hearing(text=text))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--transmissions", type=int, default=50_000)
    count = arguments.parse_args().transmissions
    with tempfile.TemporaryDirectory() as folder, Log(Path(folder)) as log:
        fill(log, count)
        question, everything = Question(when="2026-01-01 about 2, on dispatch"), Scope()
        open_from_search(log, "benchmark", Complaint(account="Wordy."), search(log, question, UTC))
        jobs = {
            "report": lambda file: write_report(log, "benchmark", build_report(log, everything, UTC), UTC, file),
            "complaint search": lambda file: search(log, question, UTC),
            "evidence package": lambda file: package_case(log, "benchmark", 1, UTC, file),
            "transmissions as CSV": lambda file: export_table(
                log, "benchmark", "transmissions", "csv", everything, UTC, file
            ),
            "transmissions as XLSX": lambda file: export_table(
                log, "benchmark", "transmissions", "xlsx", everything, UTC, file
            ),
        }
        print(f"{count:,} transmissions with no clips")
        for name, job in jobs.items():
            with tempfile.TemporaryFile() as file:
                began, worked = time.perf_counter(), time.process_time()
                job(file)
                print(
                    f"{name}: {time.perf_counter() - began:.2f} s ({time.process_time() - worked:.2f} s of processor)"
                )
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
