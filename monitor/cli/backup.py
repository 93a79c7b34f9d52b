"""`watchdesk backup`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from monitor.cli.options import ConfigOption, DataOption, JsonOption, UnusedProfileOption
from monitor.cli.verify import show_verdict


def backup(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="A new or empty folder, or an earlier backup to update.")],
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Copy the log and its clips, and verify the copy. Safe while listening."""
    from models.printing import tell
    from monitor.config.file import load_setup
    from monitor.desk.labels import counted
    from monitor.store.custody.backups import back_up

    made = back_up(load_setup(config, data=data).data, folder)
    tell(f"Copied the database and {counted(made.new_clips, 'new clip')} to {folder}.")
    show_verdict(made.verdict, as_json=json)
