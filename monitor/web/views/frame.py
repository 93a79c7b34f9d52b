"""What is on top of every page: the emergencies, and whatever is wrong with Watchdesk itself."""

import logging
import sqlite3
from dataclasses import dataclass

from models.health import ChannelHealth, Health
from models.records import ReminderRecord, StatusRecord
from monitor.desk.labels import counted
from monitor.store import evidence, queries
from monitor.store.queries import Filter
from monitor.web.views.alarms import AlarmView, alarms, unlogged_alarms
from monitor.web.views.moment import Moment
from monitor.web.wording import span

DISMISSED = "dismiss_reminder"
_MOST_REMINDERS = 200


@dataclass(frozen=True, slots=True)
class Trouble:
    key: str
    headline: str
    detail: str
    chimes: bool = True


@dataclass(frozen=True, slots=True)
class PageHeader:
    alarms: list[AlarmView]
    troubles: list[Trouble]
    reminders: list[ReminderRecord]
    unsure: int


def frame(moment: Moment) -> PageHeader:
    """It never fails, so the page that tells of an error has it too."""
    troubles, found = _troubles(moment.health), unlogged_alarms(moment)
    try:
        found = alarms(moment)
        unsure = queries.count(moment.log, StatusRecord, Filter(state="review", since=moment.horizon))
        return PageHeader(found, troubles, reminders_due(moment), unsure)
    except Exception as error:  # whatever broke, the emergencies that could be read must still be shown
        unread = Trouble(
            "log", "The log cannot be read", f"{reason_for(error)}. This page is out of date. Check the disk."
        )
        return PageHeader(found, [unread, *troubles], [], 0)


def reason_for(error: Exception) -> str:
    """For a banner. An error that is not the database's is ours, and its traceback is printed."""
    if isinstance(error, sqlite3.Error):
        return str(error)
    logging.getLogger(__name__).error("A page could not be drawn.", exc_info=error)
    return type(error).__name__


def reminders_due(moment: Moment) -> list[ReminderRecord]:
    due = Filter(state="due", since=moment.horizon)
    return [
        reminder
        for reminder in queries.find(moment.log, ReminderRecord, due, newest_first=True, limit=_MOST_REMINDERS)
        if not list(evidence.actions(moment.log, DISMISSED, reminder.id))
    ]


def _troubles(health: Health) -> list[Trouble]:
    if not health.listening:
        detail = "This console shows a stored log and hears no radio. Run watchdesk listen --port for live traffic."
        return [Trouble("stored", "Not listening", detail, chimes=False)]
    faults = [Trouble(f"fault:{fault}", "Fault", fault) for fault in health.faults]
    faults += [Trouble(f"warning:{each}", "Warning", each, chimes=False) for each in health.warnings]
    return [*faults, *filter(None, map(_channel_trouble, health.channels))]


def _channel_trouble(channel: ChannelHealth) -> Trouble | None:
    key, name = f"{channel.state}:{channel.channel}", channel.channel
    if channel.source and channel.state != "behind":
        return None  # its recorder has the banner
    if channel.state == "lost":
        return Trouble(key, f"Not hearing {name}", channel.detail or "Check its radio and its connection.")
    if channel.state == "behind":
        waiting = counted(channel.backlog, "transmission")
        return Trouble(key, f"Behind on {name}", f"{waiting} not yet read, for up to {span(channel.lag_s)}.")
    if channel.state == "starting":
        return Trouble(key, f"Not yet hearing {name}", channel.detail or "It is starting.", chimes=False)
    return None
