"""Rounds of kill, lock, full disk, skew and overload at random moments, against a real `listen` that takes uploads.

The recogniser is scripted, so that only storage and the queue are timed. Each round sends a Mayday while its fault
stands, and times it from the upload to a webhook and to the console. It needs Linux.
"""

import argparse
import io
import json
import random
import resource
import sqlite3
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from pathlib import Path

import httpx

from monitor.api import read_log
from monitor.store.log import DATABASE_NAME
from tests.commands import Command, free_port, of_type, run, until
from tests.monitor.receivers import Webhook
from tests.scripted import MAYDAY, PHRASES, save_wav, voice

_KEY = "a benchmark's upload key"
_FAULTS = ("none", "kill", "lock", "full disk", "skew", "overload")
_READING_S = 0.05
_BURST = 40


class Trial:
    def __init__(self, folder: Path, hook: Webhook, chance: random.Random) -> None:
        self._data, self._hook, self._chance, self._port = folder / "data", hook, chance, free_port()
        self._config = folder / "config.toml"
        receiver = f'name = "hook"\nurl = "http://127.0.0.1:{hook.port}/"\nkinds = ["mayday"]'
        self._config.write_text(f"[notify]\nresends = 0\n[[notify.receivers]]\n{receiver}\n")
        self._client = httpx.Client(base_url=f"http://127.0.0.1:{self._port}", trust_env=False, timeout=60)
        self._recorders, self._numbers = ThreadPoolExecutor(2 * _BURST), count(1)
        self._uploads: dict[int, tuple[str, Future[None]]] = {}
        self._arrived: dict[str, float] = {}
        self.delays: dict[str, list[tuple[float, float]]] = defaultdict(list)
        hook.answer = lambda post: self._arrived.setdefault(post["channel"], time.monotonic()) and 200
        self._start()

    def round(self, fault: str) -> None:
        self._send(self._chance.choice(PHRASES[3:]))
        time.sleep(self._chance.uniform(0, 0.2))
        with self._standing(fault):
            self._send(self._chance.choice(PHRASES[3:]))
            time.sleep(self._chance.uniform(0, 0.5))
            began = time.monotonic()
            channel = self._send(MAYDAY, slow_s=self._chance.choice((3600, 86_400)) * (fault == "skew"))
            if fault == "kill":
                time.sleep(self._chance.uniform(0, 0.15))
                self._live.__exit__()
                self._start()
            until(lambda: channel in self._arrived, "the webhook")
            until(lambda: f"on {channel}\\" in self._client.get("/live").text, "the console")
            self.delays[fault].append((self._arrived[channel] - began, time.monotonic() - began))
        self._settle(channel)

    def finish(self) -> list[str]:
        """What is wrong with the log."""
        self._live.process.terminate()
        self._live.wait()
        records = list(read_log(self._data))
        heard = Counter((int(each["radio_id"]), each["text"]) for each in of_type(records, "transmission"))
        sent = Counter((number, text) for number, (text, _) in self._uploads.items())
        sounded = len(of_type(records, "alert", kind="mayday", level="emergency", repeat=False))
        maydays, posts = sum(text == MAYDAY for _, text in sent), Counter(post["channel"] for post in self._hook.posts)
        print(f"{sum(sent.values())} calls accepted: {(sent - heard).total()} lost, {(heard - sent).total()} doubled")
        print(f"{maydays} Maydays: {sounded} logged as sounding, {sum(n > 1 for n in posts.values())} sent twice")
        checks = {"the calls": sent == heard, "the Maydays": sounded == maydays}
        checks["verify"] = run("verify", "--data", self._data).code == 0
        return [name for name, passed in checks.items() if not passed]

    def _start(self) -> None:
        env = {"WATCHDESK_UPLOAD_KEY": _KEY, "SCRIPTED_DELAY_S": str(_READING_S)}
        options = ("--port", self._port, "--config", self._config, "--data", self._data, "--json")
        self._live = Command("listen", *options, env=env)
        self._live.until_record("source", state="ready")

    @contextmanager
    def _standing(self, fault: str) -> Iterator[None]:
        with ExitStack() as ending:
            if fault == "lock":
                other = ending.enter_context(closing(sqlite3.connect(self._data / DATABASE_NAME, timeout=60)))
                other.execute("BEGIN IMMEDIATE")
            elif fault == "full disk":
                limits = resource.prlimit(self._live.process.pid, resource.RLIMIT_FSIZE)
                resource.prlimit(self._live.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
                ending.callback(resource.prlimit, self._live.process.pid, resource.RLIMIT_FSIZE, limits)
            elif fault == "overload":
                for _ in range(_BURST):
                    self._send(self._chance.choice(PHRASES[3:]))
            yield

    def _send(self, text: str, slow_s: int = 0) -> str:
        """Upload a call until it is accepted, as a recorder does. Returns its channel."""
        number = next(self._numbers)
        talkgroup = 1000 + number if text == MAYDAY else 1
        sound = save_wav(io.BytesIO(), voice(text, seed=number)).getvalue()
        form = {"key": _KEY, "system": 1, "talkgroup": talkgroup, "source": number, "dateTime": time.time() - slow_s}

        def upload() -> None:
            while True:
                with suppress(httpx.TransportError):
                    if self._client.post("/api/call-upload", data=form, files={"audio": ("a.wav", sound)}).is_success:
                        return
                time.sleep(0.2)

        self._uploads[number] = text, self._recorders.submit(upload)
        return str(talkgroup)

    def _settle(self, channel: str) -> None:
        """Wait for the log to catch up, and clear the console as a dispatcher would."""
        for _, upload in self._uploads.values():
            upload.result()
        until(lambda: not any(each["backlog"] for each in self._client.get("/healthz").json()["channels"]))
        [emergency] = until(lambda: of_type(read_log(self._data, channel=channel), "emergency", state="open"))
        self._client.post(f"/api/emergencies/{emergency['id']}/release").raise_for_status()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--rounds", type=int, default=200, help="with a fault; a fifth as many more have none")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    faults = [fault for fault in _FAULTS for _ in range(options.rounds // (len(_FAULTS) - 1))]
    chance.shuffle(faults)
    with tempfile.TemporaryDirectory() as folder, closing(Webhook().start()) as hook:
        trial = Trial(Path(folder), hook, chance)
        try:
            for fault in faults:
                trial.round(fault)
        finally:
            failed = trial.finish()
    healthy = [statistics.median(delays) for delays in zip(*trial.delays["none"], strict=True)]
    for fault in _FAULTS:
        ways = dict(zip(("webhook", "console"), zip(*trial.delays[fault], strict=True), strict=True))
        figures = {way: [round(statistics.median(each), 2), round(max(each), 2)] for way, each in ways.items()}
        print(f"{fault}: median and longest seconds to {json.dumps(figures)}")
        if fault in ("lock", "full disk") and any(max(e) > h + 1 for e, h in zip(ways.values(), healthy, strict=True)):
            failed.append(f"the delay under {fault}")
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
