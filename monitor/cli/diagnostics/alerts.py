"""Whether an alert would reach anyone."""

import sqlite3
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

from models.errors import WatchdeskError
from models.names import UPLOAD
from models.times import CLOCK, now
from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.config.notify import ReceiverSettings
from monitor.desk.labels import counted
from monitor.notify import message
from monitor.store import inspection
from recordings.lists import load_names

_OVERDUE_S = 60


def check_receivers(setup: Setup, *, send: bool, listening: bool = False) -> Iterator[Check]:
    receivers = setup.config.notify.receivers
    if not receivers:
        said = "There are no [[notify.receivers]], so an alert shows only on the screen. Add one to the config."
        yield Check("alerts", "failed" if send else "warning", said)
        return
    with ThreadPoolExecutor(len(receivers)) as pool:
        yield from pool.map(partial(_check_receiver, setup, send), receivers)
    yield from _check_routing(setup)
    yield from _check_links(setup, open_it=send and listening)


def _check_receiver(setup: Setup, send: bool, settings: ReceiverSettings) -> Check:
    from monitor.notify.receiver import Receiver  # Apprise is slow to load

    name = f"receiver {settings.name}"
    try:
        receiver = Receiver(settings)
    except WatchdeskError as error:
        return Check(name, "failed", str(error))
    if send and (why := receiver.send(message.trial(now(setup.zone), _link(setup)))):
        return Check(name, "failed", f"The test was not delivered: {why}. Check its url, and the service.")
    if overdue := _overdue(setup, settings.name):
        return Check(name, "warning", f"{counted(overdue, 'message')} could not be delivered yet. `listen` will retry.")
    outcome = "It took the test message." if send else "Its url is well formed. --test-alert sends it a message."
    return Check(name, "ok", f"{receiver.service}. {outcome}")


def _overdue(setup: Setup, receiver: str) -> int:
    with suppress(sqlite3.Error, OSError):  # the log's own check names that
        return inspection.undelivered(setup.data, receiver, CLOCK.seconds() - _OVERDUE_S)
    return 0


def _check_routing(setup: Setup) -> Iterator[Check]:
    notify, channels = setup.config.notify, [channel.name for channel in setup.config.channels]
    channels += [UPLOAD] * (setup.config.upload.key_in_force() is not None)
    yield from _check_names(setup, channels)
    told = [r for r in notify.receivers if "mayday" in r.kinds and "emergency" in r.levels and not r.escalation]
    covered = {name.casefold() for receiver in told for name in receiver.channels}
    if all(receiver.channels for receiver in told):
        left = [name for name in channels if name.casefold() not in covered]
        if left or not told:
            where = f" on {', '.join(left)}" if told else ""
            yield Check("alerts", "warning", f"No receiver is sent a Mayday{where} at once. Check their filters.")
    if not notify.resends and any(receiver.escalation for receiver in notify.receivers):
        yield Check("alerts", "warning", "With `resends = 0` the second list is never sent anything. Raise it.")


def _check_names(setup: Setup, sources: list[str]) -> Iterator[Check]:
    config, known = setup.config, list(sources)
    with suppress(WatchdeskError, sqlite3.Error, OSError):  # their own checks name these
        for listed in (*(channel.talkgroups for channel in config.channels), config.upload.talkgroups):
            known += load_names(listed, None).talkgroups.values()
        known += inspection.channels(setup.data)
    folded = {name.casefold() for name in known}
    for receiver in config.notify.receivers if sources else ():
        if unknown := [name for name in receiver.channels if name.casefold() not in folded]:
            said = f"It covers {', '.join(unknown)}, which is no source and no known talkgroup. Check its `channels`."
            yield Check(f"receiver {receiver.name}", "warning", said)


def _link(setup: Setup) -> str | None:
    """A page of the console, at the address that an alert's links have."""
    from monitor.web.server import url_of

    console = setup.config.console
    base = setup.config.notify.link_base or (url_of(console, console.port) if console.port is not None else None)
    return base and f"{base.rstrip('/')}/emergencies"


def _check_links(setup: Setup, *, open_it: bool) -> Iterator[Check]:
    from monitor.web.guard import is_loopback

    if (link := _link(setup)) is None:
        said = "With no console, alerts have no link to the clip and cannot be acknowledged."
        yield Check("alerts", "warning", f"{said} Set `port` under [console], or give --port.")
        return
    with suppress(ValueError, sqlite3.Error, OSError):
        if is_loopback(urlsplit(link).hostname or ""):
            said = "Links to clips will open only on this computer."
            yield Check("alerts", "warning", f"{said} Set `link_base` under [notify] to the console's address.")
        elif setup.config.console.port is not None and not inspection.has_accounts(setup.data):
            said = "Links to clips need a sign-in, and there is no account."
            yield Check("alerts", "warning", f"{said} Run `watchdesk account add NAME --role supervisor`.")
    if open_it:
        yield _open(link)


def _open(link: str) -> Check:
    import requests

    try:
        status = requests.get(link, headers={"Accept": "text/html"}, timeout=10, allow_redirects=False).status_code
    except requests.RequestException:
        return Check("alerts", "warning", f"The test's link, {link}, does not open from here. Try it on a phone.")
    if status >= 400:
        return Check("alerts", "failed", f"The test's link, {link}, answers {status}. Check `link_base` and the proxy.")
    return Check("alerts", "ok", "The test's link opens.")
