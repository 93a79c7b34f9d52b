"""Watchdesk for other Python programs. What this module exports keeps working in every later release.

Records are plain dictionaries, the same as the lines that `--json` prints.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from models.codec import to_dict
from models.errors import WatchdeskError
from models.times import fixed, now
from models.traffic import Hearing, Transmission
from monitor.config.file import Config, Setup, load_setup
from monitor.desk.desk import Desk
from monitor.pipeline.replay import replay_files
from monitor.store import logbook
from monitor.store.log import Log
from monitor.store.news import is_news
from monitor.store.queries import Filter
from monitor.store.versions import Change
from recordings.files import FileOptions

__all__ = ["WatchdeskError", "interpret", "process", "read_log"]

_Path = str | PathLike[str]


def interpret(text: str, *, profile: _Path = "plain", channel: str = "dispatch") -> list[dict[str, Any]]:
    """The records that one transmission gives on an empty board. Nothing is stored."""
    transmission = Transmission(id=1, time=now(), channel=channel, duration_s=0.0, duration_known=False)
    desk = Desk(Setup(Config(profile=str(profile))).profile)
    return [to_dict(record) for record in desk.hear(transmission, Hearing(text=text))]


def process(
    paths: _Path | Iterable[_Path],
    *,
    data: _Path,
    profile: _Path | None = None,
    model: _Path | None = None,
    start: datetime | None = None,
    channel: str | None = None,
    config: _Path | None = None,
) -> list[dict[str, Any]]:
    """Log recordings, folders or transcripts in `data`, and return the new records.

    If a file cannot be read, the rest are logged and then `WatchdeskError` is raised.
    """
    setup = _setup(config, data, profile=profile and str(profile), model=model and str(model))
    files = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
    options = FileOptions(channel=channel, start=start and fixed(start, setup.zone), zone=setup.zone)
    records: list[dict[str, Any]] = []
    remarks: list[str] = []

    def keep(changes: Sequence[Change]) -> None:
        records.extend(to_dict(change.record) for change in changes if is_news(change))

    outcome = replay_files(setup, files, options, keep, warn=remarks.append)
    if outcome.failures:
        raise WatchdeskError(" ".join(outcome.failures))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return records


def read_log(
    data: _Path,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    unit: str | None = None,
    channel: str | None = None,
    words: str | None = None,
) -> Iterator[dict[str, Any]]:
    """The records of a log as they now stand, in air order."""
    where = Filter(since=since, until=until, unit=unit, channel=channel, words=words)
    with Log(Path(data), create=False) as log, log.reading():
        yield from map(to_dict, logbook.entries(log, where))


def _setup(config: _Path | None, data: _Path, **given: object) -> Setup:
    """A program gets the user's own config only by naming it."""
    if config is not None:
        return load_setup(Path(config), data=Path(data), **given)
    return Setup(Config.model_validate({"data": data, **given}))
