"""`watchdesk model`."""

from typing import Annotated

from typer import Argument

from monitor.cli.options import ConfigOption, UnusedDataOption


def model(
    name: Annotated[str | None, Argument(metavar="NAME", help="A size, a hub name or a folder.")] = None,
    config: ConfigOption = None,
    data: UnusedDataOption = None,
) -> None:
    """Fetch and convert a speech model, and print its folder. It also fetches the two small helper models."""
    from contextlib import closing

    from asr.model_store import GATE_MODEL, ensure_model
    from models.errors import WatchdeskError
    from models.printing import complain
    from monitor.cli.terminal.progress import ProgressBar
    from monitor.config.file import load_setup
    from parsers.learned import text_encoder

    with closing(ProgressBar()) as progress:
        folder = ensure_model(load_setup(config, model=name).config.model, progress)
        for fetch in (text_encoder.fetch, lambda: ensure_model(GATE_MODEL, progress)):
            try:
                fetch()
            except WatchdeskError as error:
                complain(str(error))
    print(folder)
