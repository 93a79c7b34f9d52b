"""A log of each released format opens whole, verifies, and can be carried on."""

import json
import shutil

import pytest

from models.actions import Correction
from models.records import EmergencyRecord, StatusRecord
from monitor.api import read_log
from monitor.store import queries
from monitor.store.schema import MIGRATIONS
from tests.commands import ROOT, run_here
from tests.traffic import Radio

SAVED = sorted((ROOT / "tests/monitor/store/formats").glob("*.zip"))


@pytest.fixture(params=SAVED, ids=lambda path: path.stem)
def data(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path)
    return tmp_path


def holds(now, then):
    """Later releases may add fields."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_todays_format_is_saved():
    assert max(MIGRATIONS.glob("*.sql")).name.startswith(SAVED[-1].stem), "run python -m scripts.save_format"


def test_every_record_decision_and_link_is_still_there(data):
    expected = json.loads((data / "expected.json").read_text())
    assert holds(list(read_log(data)), expected["records"])
    assert run_here("verify", "--data", data, "--head", expected["head"]).code == 0
    assert "Wordy traffic" in run_here("audit", "show", 1, "--data", data).out
    assert "2:filler" in run_here("review", "list", "--standing", "upheld", "--data", data).out


def test_the_board_carries_on_and_its_past_can_be_corrected(data):
    radio = Radio(data, live=True)
    statuses = queries.count(radio.log, StatusRecord)
    radio.say(200, "Engine 1 on scene")
    assert queries.count(radio.log, StatusRecord) == statuses
    radio.journal.correct(3, Correction(by="desk", text="Ladder 9 responding"))
    assert "Ladder 9" in {status.unit for status in queries.board(radio.log)}
    radio.journal.act("desk", "release", 5)
    assert queries.get(radio.log, EmergencyRecord, 5).state == "released"
