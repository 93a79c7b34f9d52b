"""Days and spans as the pages put them."""

from datetime import datetime


def span(seconds: float) -> str:
    """With its units, so that it is never read as a time of day. static/clocks.js writes the same."""
    minutes, rest = divmod(max(0, int(seconds)), 60)
    hours, minutes = divmod(minutes, 60)
    if hours >= 48:
        return f"{hours // 24}d"
    if hours:
        return f"{hours}h {minutes:02}m"
    return f"{minutes}m {rest:02}s" if minutes else f"{rest}s"


def day(time: datetime, today: datetime) -> str:
    """Empty for today."""
    if time.date() == today.date():
        return ""
    return f"{time.day} {time:%b}" + ("" if time.year == today.year else f" {time.year}")
