"""`watchdesk init`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from models.errors import WatchdeskError
from monitor.cli.options import ConfigOption, DataOption, ModelOption, ProfileOption, ZoneOption

_FILE = "Where to write it; - prints it. The default is the config that every command reads."


def init(
    file: Annotated[Path | None, Argument(metavar="FILE", help=_FILE)] = None,
    force: Annotated[bool, Option("--force", help="Replace a config that is there, and keep it as FILE.old.")] = False,
    profile: ProfileOption = None,
    model: ModelOption = None,
    zone: ZoneOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Write a config with every setting explained. The options given are set in it."""
    from models.printing import tell
    from models.profile_files import BUNDLED
    from monitor.config.file import Config, Setup, default_config_path
    from monitor.config.template import template

    if file and config and file != config:
        raise WatchdeskError("FILE and --config name different files. Give one of them.")
    given = Setup(Config(profile=profile, zone=zone))
    _ = given.profile, given.zone  # a mistake is refused now, and not by the next command
    # The config's own folder is where a relative path in it would start from.
    chosen = {
        "profile": profile if profile in BUNDLED else _absolute_if_there(profile),
        "model": _absolute_if_there(model),
        "data": data and data.expanduser().absolute(),
        "zone": zone,
    }
    text = template({key: value for key, value in chosen.items() if value})
    path = file or config or default_config_path()
    if str(path) == "-":
        print(text, end="")
        return
    _write(path, text, force=force)
    flag = "" if path == default_config_path() else f" --config {path}"
    tell(f"Wrote {path}. Edit it, and then run `watchdesk doctor{flag}`.")


def _absolute_if_there(name: str | None) -> str | None:
    return str(Path(name).absolute()) if name and Path(name).exists() else name


def _write(path: Path, text: str, *, force: bool) -> None:
    if path.exists() and not path.is_file():
        raise WatchdeskError(f"{path} is not a file. Give a file's name, such as {path / 'config.toml'}.")
    if path.exists() and not force:
        raise WatchdeskError(f"{path} is there already. Edit it, give another name, or replace it with --force.")
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        path.replace(f"{path}.old")
    # For its owner alone, since passwords and keys will be put in it.
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as written:
        written.write(text.encode(errors="replace"))
