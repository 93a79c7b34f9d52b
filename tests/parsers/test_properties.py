"""What must hold for any text at all."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.profile_files import BUNDLED, load_profile
from parsers import lexicon
from parsers.parser import Parser, parser_for
from tests.parsers.labelled import FOLDER, read_cases

LINES = [case.words for path in sorted(FOLDER.glob("*.txt")) for case in read_cases(path)]
WORDS = sorted({word for line in LINES for word in line.split()})
profiles = st.sampled_from(BUNDLED)
pieces = st.one_of(
    st.sampled_from(WORDS),
    st.sampled_from(WORDS),
    st.builds(
        lambda line, start, length: " ".join(line.split()[start:][:length]),
        st.sampled_from(LINES),
        st.integers(0, 6),
        st.integers(1, 9),
    ),
    st.text("0123456789-.:,'? ", max_size=6),
    st.text(max_size=4),
)
radio_talk = st.lists(pieces, max_size=10).map(" ".join)
any_text = st.one_of(radio_talk, st.text(max_size=80))


def parse(profile, text):
    return parser_for(load_profile(profile)).parse(text)


@settings(max_examples=1200)
@given(profiles, any_text)
def test_any_text_is_read_and_every_span_lies_in_it(profile, text):
    reading = parse(profile, text)
    for found in (*reading.parties, *reading.statuses, *reading.alerts, *reading.cues, *reading.passed_over):
        assert 0 <= found.span.start < found.span.end <= len(text)


@settings(max_examples=800)
@given(
    profiles,
    any_text,
    st.sampled_from(
        ["mayday", "Mayday", "MAYDAY", "may day", "May-Day", "May. Day", "mayday's", "Máyday", "maydaymayday"]
    ),
    st.sampled_from([" ", ", ", "... ", "\n", "-", "!"]),
    any_text,
)
def test_no_text_hides_a_mayday(profile, before, mayday, gap, after):
    assert "mayday" in [alert.kind for alert in parse(profile, before + gap + mayday + gap + after).alerts]


@settings(max_examples=400)
@given(profiles, radio_talk, radio_talk)
def test_a_mayday_said_three_times_sounds_unless_it_is_declared_a_drill(profile, before, after):
    alerts = parse(profile, f"{before} mayday mayday mayday {after}").alerts
    [mayday] = [alert for alert in alerts if alert.kind == "mayday"]
    assert mayday.caveat in (None, "drill")


@pytest.mark.parametrize("profile", BUNDLED)
@pytest.mark.parametrize(
    "noise",
    [
        "Engine 4 and ",
        "1 ",
        "2211, ",
        "9",
        ".",
        "on scene, ",
        "all units clear ",
        "not ",
        "Engine 4 to a fall at 5 Elm Street ",
        "a",
    ],
)
def test_a_recogniser_stuck_in_a_loop_hides_no_mayday(profile, noise):
    text = noise * (6000 // len(noise)) + " mayday"
    assert parse(profile, text).alerts[0].kind == "mayday"


def test_threads_read_alike_from_a_cold_start():
    expected = [parse("plain", line) for line in LINES[::4]]
    shared = Parser(load_profile("plain"))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            readings = list(pool.map(lambda _: [shared.parse(line) for line in LINES[::4]], range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert readings == [expected] * 4


def test_new_words_are_not_kept():
    def size_after(numbers):
        for number in numbers:
            name = "".join(chr(ord("a") + int(digit)) for digit in str(number))
            parse("plain", f"Engine {number} on scene at {number} Q{name} Street")
        return len(lexicon._english()), len(lexicon._english().strings)

    assert size_after(range(7000, 7020)) == size_after(range(8000, 8500))
