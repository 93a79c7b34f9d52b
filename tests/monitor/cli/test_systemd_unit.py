import re
import subprocess
import sys

import pytest

from tests.commands import run_here


@pytest.fixture
def unit(pytestconfig):
    return (pytestconfig.rootpath / "scripts" / "watchdesk.service").read_text()


def test_systemd_finds_nothing_wrong_with_the_unit(unit, program, tmp_path):
    copy = tmp_path / "watchdesk.service"
    copy.write_text(unit.replace("/opt/watchdesk/bin/watchdesk", sys.executable))
    checked = subprocess.run([program("systemd-analyze"), "verify", "--man=no", copy], capture_output=True, text=True)
    assert (checked.returncode, [line for line in checked.stderr.splitlines() if "watchdesk" in line]) == (0, [])


def test_the_units_command_is_one_that_watchdesk_takes(unit, tmp_path):
    *arguments, _ = re.search(r"(?m)^ExecStart=\S+ (.*)", unit)[1].split()
    run_here("init", tmp_path / "config.toml", "--data", tmp_path / "data")
    assert "There is nothing to listen to" in run_here(*arguments, tmp_path / "config.toml").err
