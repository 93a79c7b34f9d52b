"""A live log with a console over it, whose health the test decides."""

import re

from models.health import ChannelHealth, Health
from monitor.config.console import ConsoleSettings
from monitor.config.file import Config, Setup
from monitor.store import evidence
from monitor.web.accounts import Accounts
from monitor.web.server import Console
from tests.monitor.web.shift import radio_of

PATIENCE_S = 60
PASSWORD = "a long enough password"


def listening(state="active", **more):
    return Health(listening=True, channels=(ChannelHealth(channel="dispatch", role="dispatch", state=state),), **more)


def address_of(command):
    return command.until(lambda: re.search(r"The console is at (\S+)", command.err), "the console's address")[1]


class Office:
    def __init__(self, data, routers=(), **settings):
        self.data, self._routers, self._settings = data, routers, settings
        self.radio = radio_of(data)
        self.log, self.say = self.radio.log, self.radio.say
        self.accounts = Accounts(self.log)
        self.health = listening()
        self._port = 0

    def start(self):
        """Again on the same port, if it has run before."""
        setup = Setup(Config(data=self.data, zone="UTC", console=ConsoleSettings(port=self._port, **self._settings)))
        self.console = Console(setup, self.radio.journal, health=lambda: self.health, open_routers=self._routers)
        self.console.start()
        self.url, self._port = self.console.url, self.console.port

    def stop(self):
        self.console.stop()

    def done(self, kind):
        """Who did what to what, from the log."""
        return [(action.by, action.target) for action in evidence.actions(self.log, kind)]

    def bearer(self, role, writes=True):
        token = self.accounts.add_token(f"{role} {writes}", role, writes=writes)
        return {"Authorization": f"Bearer {token}"}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self.log.close()
