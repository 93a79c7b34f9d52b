"""The live service behind its real web server, with the scripted recogniser."""

import threading

import httpx

from monitor.cli.service import Service
from monitor.config.file import Config, Setup
from monitor.store import evidence
from monitor.store.journal.journal import Journal
from monitor.store.log import Log
from monitor.web.routes.health import health_router
from monitor.web.routes.upload import upload_router
from monitor.web.server import Console
from tests.monitor.recorders import KEY
from tests.scripted import Scripted


class Station:
    def __init__(self, data, upload=None, **config):
        given = {"data": data, "zone": "UTC", "console": {"port": 0}, "upload": {"key": KEY} | (upload or {})}
        setup = Setup(Config.model_validate(given | config))
        self.warnings = []
        self.log = Log(data)
        self.journal = Journal(self.log, setup.profile, live=True)
        self.service = service = Service(setup, self.journal, [], Scripted, self)
        routers = [health_router(self.log, service.health), upload_router(setup, service.sink)]
        self._console = Console(setup, self.journal, health=service.health, open_routers=list(filter(None, routers)))
        self._console.start()
        self.port, service.console_url = self._console.port, self._console.url
        self._thread = threading.Thread(target=service.run, daemon=True)

    def transcribe(self):
        self._thread.start()

    def close(self):
        self.service.stop.set()
        if self._thread.is_alive():
            self._thread.join(90)
        self._console.stop()

    def get(self, path):
        return httpx.get(f"http://127.0.0.1:{self.port}{path}", timeout=90)

    def saved(self):
        numbers = self.log.db.execute("SELECT id FROM transmissions ORDER BY id").fetchall()
        return [evidence.transmission(self.log, number) for (number,) in numbers]

    def show(self, changes):
        pass

    def warn(self, message):
        self.warnings.append(message)
