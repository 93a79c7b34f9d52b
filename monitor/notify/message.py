"""What a receiver reads."""

import re
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any, Literal

from models.codec import to_dict
from models.names import SYSTEM
from models.printing import printable
from models.records import AlertRecord, EmergencyRecord, ReminderRecord, SourceRecord
from models.times import iso, local
from monitor.desk.labels import label, spoken
from monitor.notify.routing import News

Tone = Literal["failure", "warning", "info", "success"]

_DELAYED_S = 60
_MOST_WORDS = 600  # characters; a stuck microphone must not push the link out of the message
_KIND_NAMES = {"air_priority": "Air priority request", "evacuate": "Evacuation"}
_ENDINGS = {"released": "Released", "false_alarm": "Marked a false alarm", "expired": "Timed out"}


@dataclass(frozen=True, slots=True)
class Message:
    title: str
    body: str
    tone: Tone
    fields: dict[str, Any] = field(default_factory=dict)  # the same, for a program


@dataclass(frozen=True, slots=True, kw_only=True)
class Circumstances:
    """What is known, at the moment of sending, beyond the record."""

    link_base: str | None = None
    emergency: EmergencyRecord | None = None
    resend: int = 0
    follows_up: bool = False  # an earlier message lacked the caller or the place
    waited_s: float = 0.0
    logged: bool = True
    zone: tzinfo | None = None
    found_by_correction: datetime | None = None  # when a correction brought the alert out
    time_guessed: bool = False


def compose(record: News, known: Circumstances) -> Message:
    match record:
        case AlertRecord():
            title, lines, tone = _alert(record, known)
        case SourceRecord():
            title, lines, tone = _source(record, known)
        case ReminderRecord():
            title, lines, tone = _reminder(record, known)
    if known.waited_s >= _DELAYED_S:
        title = f"Delayed: {title}"
        lines.append(f"This message waited {known.waited_s / 60:.0f} min to be delivered.")
    number = getattr(record, "transmission", None)
    clip = page = None
    if known.link_base and known.logged and number is not None:
        base = known.link_base.rstrip("/")
        clip, page = f"{base}/api/transmissions/{number}/clip", f"{base}/transmissions/{number}"
    links = [f"Listen: {clip}", f"Console: {page}"] if clip else []
    body = "\n".join([*(_inert(line) for line in lines if line), *links])
    # Services put a title into their own markup unescaped.
    title = re.sub(r"[<>*`\[\]|~\\]", "", _inert(title))[:200]
    added: dict[str, object] = {"title": title, "clip_url": clip, "page_url": page, "resend": known.resend}
    if isinstance(record, AlertRecord):
        added |= {"follow_up": known.follows_up, "location": known.emergency and known.emergency.location}
    return Message(title, body, tone, to_dict(record) | added)


def trial(time: datetime, link: str | None = None) -> Message:
    """What `doctor --test-alert` sends. It is as urgent as a Mayday, and names none, lest it be taken for one."""
    title = "Watchdesk test"
    body = f"This is a test from Watchdesk, sent at {_when(time)}. No action is needed."
    body += f"\nConsole: {link}" if link else ""
    return Message(title, body, "failure", {"type": "test", "time": iso(time), "title": title, "page_url": link})


def _alert(alert: AlertRecord, known: Circumstances) -> tuple[str, list[str], Tone]:
    kind = _KIND_NAMES.get(alert.kind) or label(alert.kind)
    name = {"emergency": kind.upper(), "possible": f"Possible {kind.lower()}", "notice": kind}[alert.level]
    marks = (
        ("Not acknowledged: ", known.resend),
        ("Late: ", alert.late or known.found_by_correction),
        ("Update: ", alert.repeat or known.follows_up),
    )
    title = "".join(mark for mark, applies in marks if applies) + name
    title += f", {alert.unit}, on {alert.channel}" if alert.unit else f" on {alert.channel}"
    words = alert.words if len(alert.words) <= _MOST_WORDS else alert.words[:_MOST_WORDS] + "..."
    # Some services show no title, so the body stands alone.
    lines = [
        f"{name}: {alert.unit or 'unit not known'}, on {alert.channel}, at {_when(alert.time, known.zone)}",
        f'Heard: "{words}"' if words else "",
        "Late: this reached Watchdesk well after it was on the air." if alert.late else "",
        f"Late: a correction to the words found this at {_when(known.found_by_correction, known.zone)}."
        if known.found_by_correction
        else "",
        "The time of the call is a guess: the recording did not give it." if known.time_guessed else "",
        "" if known.logged else "The log cannot be written, so there is no link to the sound.",
    ]
    if emergency := known.emergency:
        if emergency.location:
            heading = "Last known location" if emergency.location_is_last_known else "Location"
            lines.append(f"{heading}: {emergency.location}")
        if emergency.answered:
            lines.append(f"Answered on the air at {_when(emergency.answered, known.zone)}")
        if emergency.acknowledged:
            lines.append(f"Acknowledged by {emergency.acknowledged_by} at {_when(emergency.acknowledged, known.zone)}")
        if emergency.ended and emergency.state in _ENDINGS:
            lines.append(f"{_ENDINGS[emergency.state]} at {_when(emergency.ended, known.zone)}")
    if known.resend:
        lines.append("Nobody has acknowledged this at the console.")
    tones: dict[str, Tone] = {"emergency": "failure", "possible": "warning", "notice": "info"}
    return title, lines, tones[alert.level]


def _source(source: SourceRecord, known: Circumstances) -> tuple[str, list[str], Tone]:
    lost = source.state == "lost"
    if source.channel == SYSTEM:
        title = "Watchdesk has a fault" if lost else "Watchdesk has recovered"
    else:
        title = f"Source {source.state}: {source.channel}"
    return title, [f"{title}, at {_when(source.time, known.zone)}", source.detail], "failure" if lost else "success"


def _reminder(reminder: ReminderRecord, known: Circumstances) -> tuple[str, list[str], Tone]:
    about = f", {reminder.unit}," if reminder.unit else ""
    title = f"Reminder: {spoken(reminder.rule)}{about} on {reminder.channel}"
    return title, [f"{title}, at {_when(reminder.time, known.zone)}", reminder.explanation], "warning"


def _when(time: datetime, zone: tzinfo | None = None) -> str:
    time = local(time, zone)
    return f"{time:%H:%M:%S on %Y-%m-%d} ({time.tzname()})"


def _inert(text: str) -> str:
    """One line that no chat service takes for a mention. Apprise escapes HTML and Markdown."""
    return re.sub(r"(@|<(?=[!#]))", "\\1\u200b", printable(text))
