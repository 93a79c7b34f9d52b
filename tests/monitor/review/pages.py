"""The console over a log, with no browser."""

import html
import re

from starlette.testclient import TestClient

from models.profile_files import load_profile
from monitor.config.file import Config, Setup
from monitor.store.journal.journal import Journal
from monitor.web.app import build_app
from monitor.web.station import Station


def client_of(log, profile="rutland"):
    station = Station(Setup(Config(data=log.folder, profile=profile)), Journal(log, load_profile(profile), live=False))
    return TestClient(build_app(station), base_url="http://127.0.0.1", headers={"Accept": "text/html"})


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page.text)).split())
