"""How quickly the console answers over a large log: `python -m benchmarks.console [--transmissions N] [--data DIR]`.

Each time is a whole HTTP request to a real server. It exits with 1 if any median is over the limit.
"""

import argparse
import statistics
import sys
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

import httpx

from benchmarks.console_log import A_DAY, OLD_WORD, build
from models.profile_files import load_profile
from models.records import TransmissionRecord
from models.times import now
from monitor.config.console import ConsoleSettings
from monitor.config.file import Config, Setup
from monitor.store import queries
from monitor.store.journal.journal import Journal
from monitor.store.log import DATABASE_NAME, Log
from monitor.web.paging import PAGE
from monitor.web.server import Console

LIMIT_MS = 300
REPEATS = 7


def requests(days: int) -> dict[str, str]:
    middle = str((now() - timedelta(days=days // 2)).date())
    far = days * A_DAY // 2
    searches = {
        "a word in no line": {"words": "zebra"},
        "a rare word": {"words": "trapped"},
        "a common word": {"words": "responding"},
        "the commonest word": {"words": "medic"},
        "a common phrase": {"words": '"on scene"'},
        "a word found only long ago": {"words": OLD_WORD},
        "a unit": {"unit": "Engine 7"},
        "a channel": {"channel": "tac 1"},
        "one day": {"since": middle, "until": middle},
        "a common word and a unit": {"words": "responding", "unit": "Medic 4"},
        "a word never said on the channel": {"words": "responding", "channel": "tac 1"},
        "a unit never heard on the channel": {"unit": "Medic 4", "channel": "tac 1"},
        "words, unit, channel and time": {"words": "scene", "unit": "Engine 7", "channel": "dispatch", "until": middle},
        "a common word never said on the busiest channel": {"words": "command", "channel": "dispatch"},
        "the commonest word, never said on the channel": {"words": "medic", "channel": "tac 1"},
        "a common word that the unit never says": {"words": "transporting", "unit": "Engine 7"},
        "the commonest word, a unit and a channel that never meet": {
            "words": "medic",
            "unit": "Engine 7",
            "channel": "tac 1",
        },
        "a word found only long ago, and a unit": {"words": OLD_WORD, "unit": "Medic 4"},
        "a word found only long ago, and the busiest channel": {"words": OLD_WORD, "channel": "dispatch"},
        "a word found only long ago, in the later half": {"words": OLD_WORD, "since": middle},
        "common words that never meet": {"words": "responding scene"},
        "common words that are never a phrase": {"words": '"to medic"'},
        "a whole sentence of common words": {"words": "we are in the back bedroom with the patient"},
        "page 2 of a common word": {"words": "responding", "offset": PAGE},
        "page 21 of a common word, a unit and a channel": {
            "words": "scene",
            "unit": "Medic 4",
            "channel": "dispatch",
            "offset": 20 * PAGE,
        },
        "far into the commonest word": {"words": "medic", "offset": far},
        "far into a channel": {"channel": "dispatch", "offset": far},
        "far into everything": {"offset": far},
    }
    lists = (
        "transmissions?words=medic&limit=1000",
        "transmissions?words=command&channel=dispatch&order=oldest",
        f"transmissions?words={OLD_WORD}&unit=Engine+7&limit=1000&offset=1000",
        f"transmissions?limit=1000&offset={far}",
        "statuses?words=command",
        "statuses?unit=Medic+4&channel=tac+1",
        "statuses?words=medic&state=review",
        "findings?words=medic",
        "alerts?words=medic&channel=dispatch",
        f"incidents?channel=dispatch&until={middle}&limit=1000",
    )
    return {
        "Main screen": "/",
        "Main screen, one channel": "/?channel=tac+1",
        **{f"Search: {name}": f"/search?{urlencode(asked)}" for name, asked in searches.items()},
        "Incidents": "/incidents",
        "One incident": "/incidents/1",
        "Unsure statuses": "/unsure",
        "Emergencies": "/emergencies",
        "/api/units": "/api/units",
        **{f"/api/{asked}": f"/api/{asked}" for asked in lists},
    }


def measure(folder: Path) -> bool:
    log = Log(folder)
    stored = queries.count(log, TransmissionRecord)
    print(f"{stored:,} transmissions in {log.path.stat().st_size / 1e6:,.0f} MB\n")
    print(f"| Request | Lines | First (ms) | Median of {REPEATS} (ms) | Processor (ms) |\n|---|---|---|---|---|")
    setup, medians = Setup(Config(data=folder, console=ConsoleSettings(port=0))), []
    with (
        Console(setup, Journal(log, load_profile("plain"))) as console,
        httpx.Client(base_url=console.url, timeout=120, trust_env=False) as client,
    ):
        began = time.perf_counter()
        console.station.search_index.catch_up()
        print(f"| Reading the catalogue, once at the start | | {1000 * (time.perf_counter() - began):.0f} | | |")
        for name, url in requests(stored // A_DAY).items():
            times, worked = [], []
            for _ in range(REPEATS):
                began, used = time.perf_counter(), time.process_time()
                answer = client.get(url).raise_for_status()
                times.append(1000 * (time.perf_counter() - began))
                worked.append(1000 * (time.process_time() - used))
            lines = len(answer.json()) if url.startswith("/api") else answer.text.count('<li class="line')
            medians.append(statistics.median(times))
            print(
                f"| {name} | {lines} | {times[0]:.0f} | {medians[-1]:.0f} | {statistics.median(worked):.0f} |",
                flush=True,
            )
    return max(medians) < LIMIT_MS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transmissions", type=int, default=1_000_000)
    parser.add_argument("--data", type=Path, help="Keep the log here, and use it again if it is there.")
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = given.data or Path(scratch)
        if not (folder / DATABASE_NAME).exists():
            began = time.perf_counter()
            build(folder, given.transmissions)
            print(f"Built in {time.perf_counter() - began:.0f} s")
        sys.exit(0 if measure(folder) else 1)


if __name__ == "__main__":
    main()
