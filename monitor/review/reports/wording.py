"""How reports, cases and packages spell times and durations."""

from datetime import datetime, tzinfo

from models.names import TimeBasis
from models.times import local

TIME_CAVEATS: dict[TimeBasis, str] = {
    "air": "",
    "guessed": "The time is a guess: the recording did not say when it began.",
    "none": "The time is when it reached Watchdesk: its source keeps no air time.",
}


def offset(time: datetime) -> str:
    written = f"{time:%z}"
    return "UTC" if written == "+0000" else f"UTC{written[:3]}:{written[3:5]}"


def day(time: datetime, zone: tzinfo | None) -> str:
    time = local(time, zone)
    return f"{time:%A} {time.day} {time:%B %Y}"


def moment(time: datetime, zone: tzinfo | None) -> str:
    time = local(time, zone)
    return f"{time:%a %Y-%m-%d %H:%M:%S} {offset(time)}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    whole = round(seconds)
    if whole < 120:
        return f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min {whole % 60:02} s"
    return f"{whole // 3600} h {whole % 3600 // 60:02} min"
