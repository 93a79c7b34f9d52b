"""A live run as a command: the lock, the signals, the terminal and the web server around the service."""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing

from models.errors import WatchdeskError
from monitor.config.file import Setup
from monitor.keeping.keeper import Keeper
from monitor.live.lock import sole_listener
from monitor.live.service import Service
from monitor.pipeline.recogniser import Fetch, warm_whisper
from monitor.store.log import Log
from monitor.terminal.display import BackgroundDisplay, Display
from monitor.terminal.text import tell
from recordings.source import Source

UPLOAD_CHANNEL = "upload"


def run_live(setup: Setup, sources: Sequence[Source], *, as_json: bool, fetch: Fetch = warm_whisper) -> None:
    profile = setup.profile
    _check_inputs(setup, sources)
    with ExitStack() as ending:
        log = ending.enter_context(Log(setup.data))
        ending.enter_context(sole_listener(setup.data))
        keeper = Keeper(log, profile, live=True)
        display = ending.enter_context(closing(Display(as_json=as_json, zone=setup.zone)))
        load = fetch(setup, display.progress)
        display.progress.close()
        background = ending.enter_context(closing(BackgroundDisplay(display, lambda: service.stop.set())))
        service: Service = Service(setup, keeper, sources, load, background)
        for number in (signal.SIGINT, signal.SIGTERM):
            ending.callback(signal.signal, number, signal.signal(number, lambda *_: service.stop.set()))
        if setup.config.console.port is not None:
            _serve(setup, keeper, service, ending)
        service.run()
        health = service.health()
    if service.ears.busy:
        # Python cannot end cleanly under a thread that is still inside the recogniser. The log is closed by now.
        sys.stderr.flush()
        os._exit(service.input_failed)
    if service.input_failed:
        raise WatchdeskError(next(c.detail for c in health.channels if c.state == "lost"))


def _check_inputs(setup: Setup, sources: Sequence[Source]) -> None:
    has_key, has_port = setup.config.upload.key_in_force() is not None, setup.config.console.port is not None
    if not sources and not (has_key and has_port):
        raise WatchdeskError(
            "There is nothing to listen to. Name a source (`watchdesk devices` lists sound inputs; `-` is standard "
            "input), put [[channels]] in the config, or give --port and an upload key."
        )
    if has_key and not has_port:
        tell("An upload key is set, but uploads are off because there is no --port.")


def _serve(setup: Setup, keeper: Keeper, service: Service, ending: ExitStack) -> None:
    from monitor.console.server import Console
    from monitor.routes.health import health_router
    from monitor.routes.upload import upload_router

    upload = upload_router(setup, service.receiver)
    routers = [health_router(keeper.log, service.health), *([upload] if upload else [])]
    console = Console(setup, keeper, health=service.health, open_routers=routers)
    console.start()
    ending.callback(console.stop)
    service.console_url = console.url
    if upload:
        service.receiver.connected(UPLOAD_CHANNEL)
    tell(f"The console is at {console.url}")
