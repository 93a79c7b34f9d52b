"""Save a small log in today's format among the tests, for later versions to prove that they open it."""

import json
import shutil
import tempfile
from pathlib import Path

from models.actions import Correction
from monitor.api import read_log
from monitor.store import chain
from monitor.store.journal import journal as journal_module
from monitor.store.log import Log
from monitor.store.schema import MIGRATIONS
from tests.commands import ROOT, run
from tests.scripted import MAYDAY, PAGE
from tests.traffic import Radio


def fill(data: Path) -> None:
    journal_module.CHECKPOINT_EVERY = 3
    radio = Radio(data, live=True)
    said = [PAGE, "Engine 1, show me responding", "Ladder 12 responding", "Engine 1 on scene", MAYDAY]
    numbers = [radio.say(40 * place, text, duration_s=0.1) for place, text in enumerate(said)]
    radio.journal.correct(numbers[2], Correction(by="desk", text="Ladder 2 responding"))
    radio.journal.act("desk", "acknowledge", numbers[4])
    radio.journal.report("dispatch", "lost", "unplugged")
    radio.log.close()
    for command in (
        ("review", "uphold", f"{numbers[1]}:filler", "--note", "Heard it.", "--by", "training"),
        ("audit", "open", "2026-03-14T09:01:00+00:00", "--complaint", "Wordy traffic", "--by", "supervisor"),
    ):
        done = run(*command, "--data", data)
        assert done.code == 0, done.err


def main() -> None:
    name = max(MIGRATIONS.glob("*.sql")).name.partition("_")[0]
    target = ROOT / "tests/monitor/store/formats" / name
    if target.with_suffix(".zip").exists():
        raise SystemExit(f"Format {name} is saved already, and a released one is never replaced.")
    with tempfile.TemporaryDirectory() as scratch:
        fill(data := Path(scratch))
        with Log(data) as log:
            head = chain.head(log.db)
        (data / "expected.json").write_text(json.dumps({"head": head, "records": list(read_log(data))}))
        shutil.make_archive(str(target), "zip", data)


if __name__ == "__main__":
    main()
