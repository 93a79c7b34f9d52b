"""How the main screen shares its traffic out among the channels."""

from monitor.web.people import LOCAL
from monitor.web.views.board import board
from monitor.web.views.frame import frame
from monitor.web.views.moment import Moment
from tests.monitor.web.shift import MAYDAY, work


def drawn(office):
    moment = Moment.of(office.console.station, LOCAL)
    return board(moment, frame(moment), "")


def lanes(office):
    return [[line.heard.channel for line in lane.lines] for lane in drawn(office)["lanes"]]


def test_the_last_lane_takes_the_other_channels_but_not_one_under_air_priority(office):
    office.say(0, "Engine 3 available.")
    assert lanes(office) == []
    for seconds, channel in enumerate(("a", "b", "c"), 1):
        office.say(seconds, "Radio check.", channel)
    assert lanes(office) == [["dispatch"], ["a"], ["b"], ["c"]]
    office.say(10, "Radio check.", "d")
    office.say(20, "Radio check.", "c")
    assert lanes(office) == [["dispatch"], ["a"], ["b"], ["c", "d", "c"]]
    office.say(1790, MAYDAY, "d")
    assert lanes(office) == [["dispatch"], ["a"], ["d", "d"], ["c", "c", "b"]]


def test_a_channel_that_is_in_use_gets_a_lane_before_one_that_is_idle(office):
    for channel in ("a", "b", "c"):
        office.say(-7200, "Radio check.", channel)
    office.say(0, "Radio check.", "d")
    assert lanes(office) == [[], ["a"], ["d"], ["c", "b"]]


def test_the_incident_with_an_emergency_comes_first(office):
    work(office.radio)
    assert next(iter(drawn(office)["incidents"].values())).address == "17 Quarry Lane"
    office.say(1790, MAYDAY)
    assert next(iter(drawn(office)["incidents"].values())).address == "412 Maple Street"
