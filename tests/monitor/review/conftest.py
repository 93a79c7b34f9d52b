import time

import pytest

from tests.monitor.review.logs import complaint_log, small_log


@pytest.fixture(autouse=True)
def _in_utc_and_a_scratch_folder(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        patch.chdir(tmp_path)
        time.tzset()
        yield
    time.tzset()


@pytest.fixture
def small(tmp_path):
    with small_log(tmp_path / "data") as log:
        yield log


@pytest.fixture
def radio(tmp_path):
    radio = complaint_log(tmp_path / "data")
    with radio.log:
        yield radio
