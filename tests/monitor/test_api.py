"""These calls are released: programs depend on their names, arguments and results."""

from datetime import UTC, datetime

import pytest

from monitor.api import WatchdeskError, interpret, process, read_log
from tests.commands import ROOT, of_type


def test_interpret():
    records = interpret("twenty-two eleven responding", profile="el-paso", channel="dispatch")
    assert of_type(records, "status", unit="2211", status="responding", review=False)
    with pytest.raises(WatchdeskError):
        interpret("copy", profile="nowhere")


def test_process_and_read_log_on_the_real_model(tmp_path):
    clip, start = ROOT / "tests/clips/engine-7-responding.wav", datetime(2026, 3, 14, 9, tzinfo=UTC)
    records = process(str(clip), data=tmp_path, profile="plain", model="small", start=start, channel="fire")
    [status] = of_type(records, "status", unit="Engine 7", status="responding")
    assert status["time"].startswith("2026-03-14T09:00:0")
    found = read_log(tmp_path, since=start, until=datetime.now(UTC), unit="Engine 7", channel="fire", words="engine")
    assert of_type(found, "status") == [status]


def test_process_logs_the_good_files_before_it_raises(tmp_path):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "good.csv").write_text("time,text\n2026-03-14 09:00:00,Medic 4 available\n")
    (tmp_path / "config.toml").write_text('zone = "America/Denver"\n')
    with pytest.raises(WatchdeskError, match=r"empty\.csv"):
        process(
            [tmp_path / "empty.csv", tmp_path / "good.csv"], data=tmp_path / "data", config=tmp_path / "config.toml"
        )
    assert of_type(read_log(tmp_path / "data"), "status", unit="Medic 4", time="2026-03-14T09:00:00-06:00")
