"""Records as the lines of a dispatcher's log."""

from dataclasses import dataclass

from rich import box
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.panel import Panel
from rich.text import Text

from models.printing import printable
from models.records import (
    AlertRecord,
    EmergencyRecord,
    FindingRecord,
    IncidentRecord,
    Record,
    ReminderRecord,
    SourceRecord,
    StatusRecord,
    TransmissionRecord,
)
from monitor.desk.labels import remarks_on, spoken

_TIME_WIDTH = 10
_CHANNEL_WIDTH = 11
_NARROWEST = 20
_MARK_STYLES = {"unit": "bold", "status": "cyan", "alert": "bold red"}


@dataclass(frozen=True, slots=True)
class LogLine:
    """On a screen, words that wrap beside their margin. In a file, one line."""

    margin: str
    body: Text

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = max(_NARROWEST, options.max_width - len(self.margin))
        for number, part in enumerate(self.body.wrap(console, width)):
            part.rstrip()
            yield Text.assemble((" " * len(self.margin) if number else self.margin, "dim"), part)

    def __str__(self) -> str:
        return self.margin + self.body.plain


def render(record: Record, before: Record | None = None) -> RenderableType | None:
    """None if the record, or this change to it, needs no line."""
    match record:
        case TransmissionRecord():
            return _row(record, _words(record))
        case StatusRecord():
            return _status(record)
        case AlertRecord():
            return _alert(record)
        case FindingRecord():
            return _finding(record)
        case ReminderRecord():
            return _row(record, _text(f"** {spoken(record.rule).upper()}: {record.explanation}", "bold yellow"))
        case SourceRecord():
            return _source(record)
        case EmergencyRecord():
            return _emergency(record, before if isinstance(before, EmergencyRecord) else None)
        case IncidentRecord():
            return _incident(record, before if isinstance(before, IncidentRecord) else None)


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _row(record: Record, body: Text) -> LogLine:
    guessed = getattr(record, "time_basis", "air") != "air"
    time, channel = f"{record.time:%H:%M:%S}{'~' * guessed}", f"{printable(record.channel or '')} "
    return LogLine(time.ljust(_TIME_WIDTH) + channel.ljust(_CHANNEL_WIDTH), body)


def _under(words: str, style: str) -> LogLine:
    return LogLine(" " * (_TIME_WIDTH + _CHANNEL_WIDTH + 2), _text(words, style))


def _words(record: TransmissionRecord) -> Text:
    line = _text(record.text)
    if len(line) == len(record.text):
        for mark in record.marks:
            line.stylize(_MARK_STYLES[mark.kind], mark.start, mark.end)
        for doubt in record.doubts:
            line.stylize("underline", doubt.start, doubt.end)
    if notes := remarks_on(record):
        line.append(printable(f"{' ' if record.text else ''}[{'; '.join(notes)}]"), "dim")
    return line


def _status(record: StatusRecord) -> RenderableType:
    words = f"{record.unit}: {spoken(record.status).upper()}"
    words += f", {record.destination}" if record.destination else ""
    words += f" (by {record.by})" if record.by else ""
    if record.review:
        return _under(f"?? {words}? Unsure; the board is unchanged.", "yellow")
    if record.transmission is None:
        return _row(record, _text(f"-> {words}", "bold green"))
    return _under(f"-> {words}", "bold green")


def _alert(record: AlertRecord) -> RenderableType:
    kind = spoken(record.kind).upper()
    if record.level == "notice":
        return _under(f"** {kind}", "bold yellow")
    if record.repeat:
        return _under(f"!! {kind} (about one already raised)", "red")
    facts = [record.unit or "unit not known", record.channel, f"{record.time:%H:%M:%S}", "LATE" * record.late]
    body = _text("  |  ".join(filter(None, facts)), "bold")
    if record.words:
        body.append(f"\n{printable(record.words)}")
    if record.level == "possible":
        return Panel(body, title=f"?? POSSIBLE {kind}: listen to it ??", style="yellow", padding=(0, 2))
    return Panel(body, box.DOUBLE, title=f"!!! {kind} !!!", style="bold white on red", padding=(1, 2))


def _finding(record: FindingRecord) -> RenderableType:
    parts = [f"{record.severity}, {spoken(record.rule)}" + f': "{record.words}"' * bool(record.words)]
    parts += [f"({record.section})"] * bool(record.section)
    parts += [f'Better: "{record.better}"'] * bool(record.better)
    parts += ["(from words that may be misheard)"] * record.unsure
    return _under(f".. {' '.join(parts)}", "magenta")


def _source(record: SourceRecord) -> RenderableType:
    if record.state == "lost":
        title = f"!! {printable(record.channel)}: LOST at {record.time:%H:%M:%S} !!"
        return Panel(_text(record.detail), title=Text(title), style="bold yellow")
    words = "listening" if record.state == "ready" else "restored"
    return _row(record, _text(f"[{words}] {record.detail}".strip(), "green"))


def _emergency(record: EmergencyRecord, before: EmergencyRecord | None) -> RenderableType | None:
    name = f"{spoken(record.kind).upper()} of {record.time:%H:%M:%S}"
    if record.part_of is not None:
        known = before is not None and before.part_of is not None
        return None if known else _under(f"!! {name}: the same emergency as another that was raised", "red")
    if record.state != (before.state if before else "open"):
        return _under(f"!! {name}: {spoken(record.state)}{f' by {record.ended_by}' if record.ended_by else ''}", "red")
    if record.acknowledged_by and not (before and before.acknowledged_by):
        return _under(f"!! {name}: acknowledged by {record.acknowledged_by}", "red")
    return None


def _incident(record: IncidentRecord, before: IncidentRecord | None) -> RenderableType | None:
    if before and before.state == record.state:
        return None
    about = ", ".join(filter(None, (record.call_type, record.address)))
    state = "opened" if record.state == "open" else "closed"
    return _under(f"== incident {record.id} {state}{f': {about}' if about else ''}", "blue")
