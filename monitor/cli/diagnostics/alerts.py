"""Whether an alert would reach anyone."""

import sqlite3
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

from models.errors import WatchdeskError
from models.times import CLOCK, now
from monitor.cli.diagnostics.check import Check
from monitor.cli.diagnostics.computer import ask_log
from monitor.config.file import Setup
from monitor.config.notify import ReceiverSettings
from monitor.desk.labels import counted
from monitor.notify import message

_OVERDUE_S = 60


def check_receivers(setup: Setup, *, send: bool) -> Iterator[Check]:
    receivers = setup.config.notify.receivers
    if not receivers:
        said = "There are no [[notify.receivers]], so an alert shows only on the screen. Add one to the config."
        yield Check("alerts", "failed" if send else "warning", said)
        return
    with ThreadPoolExecutor(len(receivers)) as pool:
        yield from pool.map(partial(_check_receiver, setup, send), receivers)
    yield from _check_routing(setup)
    yield from _check_links(setup)


def _check_receiver(setup: Setup, send: bool, settings: ReceiverSettings) -> Check:
    from monitor.notify.receiver import Receiver  # Apprise is slow to load

    name = f"receiver {settings.name}"
    try:
        receiver = Receiver(settings)
    except WatchdeskError as error:
        return Check(name, "failed", str(error))
    if send and (why := receiver.send(message.trial(now(setup.zone)))):
        return Check(name, "failed", f"The test was not delivered: {why}. Check its url, and the service.")
    if overdue := _overdue(setup, settings.name):
        return Check(name, "warning", f"{counted(overdue, 'message')} could not be delivered yet. `listen` will retry.")
    outcome = "It took the test message." if send else "Its url is well formed. --test-alert sends it a message."
    return Check(name, "ok", f"{receiver.service}. {outcome}")


def _overdue(setup: Setup, receiver: str) -> int:
    query = "SELECT count(*) FROM outbox WHERE receiver = ? AND outcome IS NULL AND resend = 0 AND due_at < ?"
    with suppress(sqlite3.Error, OSError):  # the log's own check names that
        return sum(row[0] for row in ask_log(setup, query, receiver, CLOCK.seconds() - _OVERDUE_S))
    return 0


def _check_routing(setup: Setup) -> Iterator[Check]:
    notify, channels = setup.config.notify, [channel.name for channel in setup.config.channels]
    told = [r for r in notify.receivers if "mayday" in r.kinds and "emergency" in r.levels and not r.escalation]
    covered = {name.casefold() for receiver in told for name in receiver.channels}
    if all(receiver.channels for receiver in told):
        left = [name for name in channels if name.casefold() not in covered]
        if left or not told:
            where = f" on {', '.join(left)}" if told else ""
            yield Check("alerts", "warning", f"No receiver is sent a Mayday{where} at once. Check their filters.")
    if not notify.resends and any(receiver.escalation for receiver in notify.receivers):
        yield Check("alerts", "warning", "With `resends = 0` the second list is never sent anything. Raise it.")


def _check_links(setup: Setup) -> Iterator[Check]:
    from monitor.web.guard import is_loopback

    base, console = setup.config.notify.link_base, setup.config.console
    if base is None and console.port is None:
        said = "With no console, alerts have no link to the clip and cannot be acknowledged."
        yield Check("alerts", "warning", f"{said} Set `port` under [console], or give --port.")
        return
    with suppress(ValueError):
        host = (urlsplit(base).hostname or "") if base else console.host
        if is_loopback(host) or host in ("0.0.0.0", "::"):
            said = "Links to clips will open only on this computer."
            yield Check("alerts", "warning", f"{said} Set `link_base` under [notify] to the console's address.")
