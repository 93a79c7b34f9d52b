"""The search index finds exactly what the log's own queries do."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.actions import Correction
from models.records import IncidentRecord, StatusRecord, TransmissionRecord
from monitor.store import queries, search_index
from monitor.store.queries import Filter
from monitor.store.search_index import SearchIndex
from tests.monitor.store.test_queries import maybe
from tests.monitor.web.shift import work
from tests.traffic import START, Radio


@pytest.fixture(scope="module")
def shift(tmp_path_factory):
    """A catalogue that was read part way through, before an import, corrections and a status set by hand."""
    radio = Radio(tmp_path_factory.mktemp("data"))
    work(radio)
    cards = SearchIndex(radio.log)
    cards.catch_up()
    for seconds, channel in ((900, "FIREGROUND"), (900, "Ébène"), (-500, "dispatch"), (630, "ébène")):
        radio.say(seconds, "Engine 7 on scene.", channel)
    radio.journal.correct(8, Correction(by="desk one", text="Ladder 1 on scene."))
    radio.journal.correct(5, Correction(by="desk one", statuses=()))
    radio.journal.act("desk one", "set_status", "Engine 7", {"status": "available"})
    return radio.log, cards


@settings(max_examples=600)
@given(
    kind=st.sampled_from([TransmissionRecord, TransmissionRecord, StatusRecord, IncidentRecord]),
    asked=st.fixed_dictionaries(
        {},
        optional={
            "words": maybe("scene", "engine", "ENGINE responding", '"on scene"', "zebra", "?"),
            "unit": maybe("Engine 7", "ladder 1", "Nobody"),
            "channel": maybe("dispatch", "Fireground", "Ébène", "nowhere"),
            "incident": maybe(4, 7),
            "state": maybe("review", "open"),
            "since": maybe(START + timedelta(seconds=630)),
            "until": maybe(START + timedelta(seconds=900)),
        },
    ),
    few=st.sampled_from([1, 3, 1000]),
    near=st.sampled_from([1, 2, 40]),
)
def test_every_page_is_the_same_as_sqlite_s(shift, kind, asked, few, near):
    log, cards = shift
    where = Filter(**asked)
    with patch.multiple(search_index, _SHALLOW=-1, _FEW_MATCHES=few, _NEAR=near):
        for newest_first in (True, False):
            wanted = list(queries.find(log, kind, where, newest_first=newest_first))
            for offset, limit in ((0, 1), (1, 2), (4, 3), (0, 100), (100, 1)):
                found = cards.find(kind, where, newest_first=newest_first, limit=limit, offset=offset)
                assert found == wanted[offset : offset + limit]


def test_a_search_keeps_to_its_own_view_when_another_has_seen_newer_traffic(tmp_path):
    radio = Radio(tmp_path)
    first, cards = radio.say(0, "Engine 7 responding."), SearchIndex(radio.log)

    def search():
        return [each.id for each in cards.find(TransmissionRecord, Filter(words="engine"), newest_first=True, limit=5)]

    with ThreadPoolExecutor(1) as other, radio.log.reading():
        assert search() == [first]
        second = other.submit(radio.say, 60, "Engine 7 on scene.").result()
        assert other.submit(search).result() == [second, first]
        assert search() == [first]
