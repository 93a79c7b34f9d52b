"""Timers run from when traffic is heard, whatever time it bears."""

import pytest

from tests.monitor.desk.air import Air, at
from tests.scripted import MAYDAY, PAGE


@pytest.mark.parametrize("delay_s", [3600, 86400])
def test_traffic_that_is_heard_late_gets_its_whole_time(delay_s):
    on_time, late = Air(), Air()
    late.desk.delay_timers(delay_s)
    for air in (on_time, late):
        air.say(PAGE, 0)
        air.say(MAYDAY, 10)
    assert late.wait(delay_s + 14) == []
    assert late.one("emergency").state == late.one("incident").state == "open"
    on_time.wait(7200)
    late.wait(delay_s + 7200)
    assert late.one("emergency").ended - at(delay_s) == on_time.one("emergency").ended - at(0)
    fired = [(reminder.rule, reminder.time - at(delay_s)) for reminder in late.all("reminder")]
    assert fired == [(reminder.rule, reminder.time - at(0)) for reminder in on_time.all("reminder")] != []
