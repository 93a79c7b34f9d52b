"""Each way of reading the log gives what a plain filter over all of it would."""

import re
from datetime import timedelta
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.records import Mark, StatusRecord, TransmissionRecord
from models.traffic import Span
from monitor.store import queries
from monitor.web.views.lines import pieces_of
from tests.monitor.web.shift import work
from tests.traffic import START, Radio


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    radio = Radio(tmp_path_factory.mktemp("data"))
    work(radio)
    return radio.log


def maybe(*choices):
    return st.none() | st.sampled_from(choices)


@settings(max_examples=400)
@given(
    words=maybe("scene", "ENGINE responding", "fire", "zebra"),
    unit=maybe("Engine 7", "ladder 1", "Nobody"),
    channel=maybe("dispatch", "Fireground"),
    incident=maybe(4, 7),
    since=maybe(START + timedelta(seconds=630)),
    until=maybe(START + timedelta(seconds=1200)),
    few=st.sampled_from([1, 5000]),
    stretch=st.sampled_from([0, 3, 9, 5000]),
)
def test_every_plan_finds_the_same_transmissions(log, few, stretch, **asked):
    where = queries.Filter(**asked)
    moved = {(status.transmission, status.unit.casefold()) for status in queries.find(log, StatusRecord)}

    def passes(heard):
        named = {unit.casefold() for unit in (*heard.units, heard.unit or "")}
        return (
            set((where.words or "").lower().split()) <= set(re.findall(r"\w+", heard.text.lower()))
            and (not where.unit or where.unit.casefold() in named or (heard.id, where.unit.casefold()) in moved)
            and (where.channel or heard.channel).casefold() == heard.channel
            and where.incident in (None, heard.incident)
            and (where.since or heard.time) <= heard.time
            and (where.until is None or heard.time < where.until)
        )

    wanted = list(filter(passes, queries.find(log, TransmissionRecord)))
    with patch.multiple(queries, _FEW_MATCHES=few, _STRETCHES=(stretch, 2 * stretch)):
        assert list(queries.find(log, TransmissionRecord, where)) == wanted
        assert list(queries.find(log, TransmissionRecord, where, newest_first=True, limit=2)) == wanted[::-1][:2]
        assert list(queries.find(log, TransmissionRecord, where, limit=1, offset=1)) == wanted[1:2]
        assert queries.count(log, TransmissionRecord, where) == len(wanted)


@given(st.text(alphabet='"*()^:-+ ANDORNEAtext\x00é', max_size=12))
def test_no_words_are_search_syntax(log, words):
    assert queries.count(log, TransmissionRecord, queries.Filter(words=f"zebra {words}")) == 0


@given(st.text(max_size=20), st.lists(st.tuples(st.integers(-2, 25), st.integers(-2, 25)), max_size=4))
def test_marks_never_change_the_words(text, spans):
    marks, doubts = tuple(Mark("unit", *span) for span in spans[:2]), tuple(Span(*span) for span in spans[2:])
    heard = TransmissionRecord(
        id=1, time=START, channel="dispatch", duration_s=1, text=text, confidence=1, marks=marks, doubts=doubts
    )
    assert "".join(piece.text for piece in pieces_of(heard)) == text
