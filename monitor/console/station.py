"""What every request of one console shares."""

import threading
from collections.abc import Callable
from datetime import datetime

from models.health import Health
from models.times import now
from monitor.config.file import Setup
from monitor.console.accounts import Accounts
from monitor.console.acknowledgements import Acknowledgements
from monitor.console.catalogue import Catalogue
from monitor.console.clerk import Clerk
from monitor.console.plays import Plays
from monitor.console.pulse import Pulse
from monitor.console.sessions import Attempts, Sessions
from monitor.keeping.keeper import Keeper


class Station:
    def __init__(self, setup: Setup, keeper: Keeper, health: Callable[[], Health] | None = None) -> None:
        self.setup, self.keeper, self.log, self.profile = setup, keeper, keeper.log, keeper.profile
        self.zone = setup.zone
        self.pulse = Pulse()
        self.acknowledgements = Acknowledgements(keeper, self.pulse.beat)
        self.clerk = Clerk(self.acknowledgements.retry)
        self.plays = Plays(self.log, self.clerk)
        self.catalogue = Catalogue(self.log)
        self.accounts = Accounts(self.log)
        self.sessions = Sessions(self.log, self.clerk)
        self.attempts = Attempts()
        self.stopping = threading.Event()
        self._health = health
        keeper.subscribe(lambda _: self.pulse.beat())

    def now(self) -> datetime:
        return now(self.zone)

    def health(self) -> Health:
        if self._health is None:
            return Health(listening=False)
        try:
            return self._health()
        except Exception as error:  # whatever broke, the board and its emergencies must still be shown
            return Health(listening=True, faults=(f"The state of the channels is unknown ({type(error).__name__}).",))
