"""Running every check. One that fails never keeps the others from running."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator

from models.errors import WatchdeskError
from monitor.cli.diagnostics import alerts, computer, inputs, serving, speech, workers
from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.pipeline.live.lock import is_listening


def examine(setup: Setup, *, listen_s: float, test_alert: bool) -> Iterator[Check]:
    listening = is_listening(setup.data)
    checks: dict[str, Callable[[], Iterable[Check]]] = {
        "profile": lambda: [Check("profile", "ok", setup.profile.name)],
        "disk": lambda: computer.check_disk(setup),
        "log": lambda: computer.check_log(setup),
        "clock": lambda: computer.check_clock(setup),
        "model": lambda: speech.check_model(setup, listening=listening),
        "gate model": lambda: speech.check_gate_model(setup),
        "text model": speech.check_text_model,
        "workers": lambda: workers.check_workers(setup),
        "inputs": lambda: inputs.check_inputs(setup, listen_s, listening=listening),
        "console": lambda: serving.check_console(setup, listening=listening),
        "upload": lambda: serving.check_upload(setup),
        "alerts": lambda: alerts.check_receivers(setup, send=test_alert, listening=listening),
    }
    for name, check in checks.items():
        try:
            yield from check()
        except WatchdeskError as error:
            yield Check(name, "failed", str(error))
        except (OSError, sqlite3.Error) as error:
            yield Check(name, "failed", f"{error}. Check the disk and its permissions.")
