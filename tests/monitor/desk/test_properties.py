"""What holds for any traffic."""

import json
import re
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from models.profile_files import BUNDLED
from models.traffic import Hearing, Span, Spot
from monitor.desk.desk import Desk
from tests.monitor.desk.air import Air, at, bundled
from tests.monitor.desk.test_wordings import file_cases

LINES = {
    name: sorted(
        {
            re.sub(r"^.*[|>] ", "", line)
            for _, under, _, case in file_cases()
            if under == name
            for line in case.splitlines()
        }
    )
    for name in BUNDLED
}


def traffic(name):
    words = st.sampled_from(LINES[name])
    step = st.tuples(
        st.one_of(words, words, st.builds("{}. {}".format, words, words), st.text(max_size=30)),
        st.sampled_from([-20, 0, 4, 4, 10, 60, 400, 2000, 50_000]),
        st.sampled_from(["dispatch", "dispatch", "tac"]),
        st.sampled_from(["plain", "plain", "doubted", "spot before", "spot after", "release", "by hand"]),
    )
    return st.tuples(st.just(name), st.lists(step, min_size=5, max_size=30))


ANY_TRAFFIC = st.sampled_from(BUNDLED).flatmap(traffic)


def run(name, steps, restart=False):
    air, seconds, given_out = Air(name), 0, []
    spots = (Spot("mayday", "possible", "mayday", 0.5),)
    for text, gap, channel, extra in steps:
        if restart:
            air.desk = Desk(air.profile, air.desk.snapshot())
        seconds += gap
        transmission = air.transmission(seconds, channel)
        doubts = (Span(0, len(text) // 2),) if extra == "doubted" else ()
        given_out += air.desk.spot(transmission, spots) if extra == "spot before" else []
        given_out += air.keep(
            air.desk.hear(transmission, Hearing(text=text, doubts=doubts, model="small" * bool(doubts)))
        )
        given_out += air.desk.spot(transmission, spots) if extra == "spot after" else []
        # The desk forgets an acknowledged emergency after a day.
        recent = [emergency for emergency in air.all("emergency") if emergency.time > at(seconds - 20 * 3600)]
        if extra == "release" and recent:
            given_out += air.act("release", recent[-1].id)
        if extra == "by hand" and air.board():
            given_out += air.act("set_status", next(iter(air.board())), status="available")
    return air, given_out


@settings(max_examples=60)
@given(ANY_TRAFFIC)
def test_a_replay_with_restarts_gives_the_same_records_and_board(case):
    (first, records), (second, again) = run(*case), run(*case, restart=True)
    assert records == again
    assert first.desk.snapshot() == second.desk.snapshot()


@settings(max_examples=60)
@given(ANY_TRAFFIC, st.text(max_size=20), st.data())
def test_nothing_said_before_or_beside_it_hides_a_mayday(case, noise, data):
    air, _ = run(*case)
    beside = data.draw(st.sampled_from(LINES[case[0]]))
    records = air.say(f"{noise} mayday {beside}")
    [alert] = [record for record in records if record.type == "alert" and record.kind == "mayday"]
    assert alert.level in ("emergency", "possible")
    assert alert.emergency is not None


def test_the_snapshot_stays_small_over_days():
    air, sizes = Air(), []
    for call in range(400):
        start, unit = call * 900, f"Engine {call + 1}"
        air.play(f"{start} | {unit}, respond to {call + 1} Kiln Road for a fall\n{unit} responding\n{unit} on scene")
        if call % 3:  # the others are never heard to clear
            air.play(f"{unit} available")
        sizes.append(len(air.desk.snapshot()))
    assert max(sizes[200:]) < 1.1 * max(sizes[:200]) < 60_000


def test_a_snapshot_from_another_version_loads():
    air = Air().play("Engine 4, respond to 6 Kiln Road for a fall")
    state = json.loads(air.desk.snapshot())
    state["added_later"] = state["units"]["Engine 4"]["added_later"] = 1
    assert Desk(air.profile, json.dumps(state).encode()).snapshot() == air.desk.snapshot()


def test_every_list_that_the_desk_names_is_in_a_profile():
    known = {name for profile in BUNDLED for name in bundled(profile).phrases}
    source = "".join(path.read_text() for path in (Path(__file__).parents[3] / "monitor" / "desk").rglob("*.py"))
    calls = re.findall(r"turn\.(?:said|cue|stated|decided|phrases?|rest|cues\.get)\(([^()]*)", source)
    named = {name for call in calls for name in re.findall(r'(?<!f)"(\w+)"', call)}
    assert len(named) > 80
    assert named <= known
