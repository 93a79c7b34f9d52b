from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.channel import ChannelSettings
from models.errors import WatchdeskError
from recordings.live import open_sources, parse_source
from recordings.live.opening import MAX_CHANNELS


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("-", {"source": "-", "rate": 8000}),
        ("Fire Ground 2=-#rate=22050", {"name": "Fire Ground 2", "source": "-", "rate": 22050}),
        (
            "ems:dispatch=device:USB#right",
            {"name": "ems", "role": "dispatch", "source": "device:USB", "side": "right", "rate": 8000},
        ),
        ("device:plughw:CARD=Device,DEV=0", {"source": "device:plughw:CARD=Device,DEV=0", "rate": 8000}),
        ("device:Scanner #2", {"source": "device:Scanner #2", "rate": 8000}),
        ("http://u:p=w@host/feed?a=b", {"source": "http://u:p=w@host/feed?a=b"}),
        (
            "fire/ems=https://host/feed#air_time=false",
            {"name": "fire/ems", "source": "https://host/feed", "air_time": False},
        ),
        ("calls#mask={channel}_%s", {"source": "calls", "mask": "{channel}_%s"}),
        ("calls#only_talkgroups=1+2", {"source": "calls", "only_talkgroups": (1, 2)}),
    ],
)
def test_a_source_as_it_is_typed(argument, expected):
    assert parse_source(argument, default_name="main", rate=8000) == ChannelSettings(**{"name": "main"} | expected)


def test_a_folder_with_odd_signs_in_its_name_is_just_a_folder(tmp_path):
    (folder := tmp_path / "tg=101#left").mkdir()
    assert parse_source(str(folder)) == ChannelSettings(source=str(folder))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["udp://:9001", "udp://:9002"], "Several sources are named 'dispatch'"),
        (["a=udp://:9001", "b=udp://:9001"], "same UDP port"),
        (["a=http://127.0.0.1/#left", "b=http://127.0.0.1/"], "one the left side and one the right"),
        (["udp://127.0.0.1"], "must end with its port"),
        (["udp://127.0.0.1:9001?rate=16000"], "#format=talkgroup,rate=16000"),
        (["udp://127.0.0.1:99999"], "malformed"),
        (["udp://:9001#left"], "`side` does not apply to a UDP port"),
        (["udp://:9001#speed=2"], "speed"),
        (["udp://:9001#rate=8"], "rate"),
        (["udp://:9001#talkgroups={}/none.csv"], "Cannot read"),
        (["a:boss=-"], "role"),
        (["ftp://desk:hunter2@127.0.0.1/"], "cannot be a ftp:// URL"),
        (["http://desk:hunter2/x@127.0.0.1/fire"], "%2F"),
        (["http://desk:12#hunter2@127.0.0.1/fire"], "%23"),
        (["http://desk:12?hunter2=x@127.0.0.1/fire"], "%3F"),
        (["desk:hunter2@127.0.0.1:8000/fire"], "URL that begins"),
        (["127.0.0.1:8000/hunter2"], "URL that begins"),
        (["http:///fire"], "no host"),
        (["{}/none"], "There is no folder"),
        ([__file__], "watchdesk process"),
        (["{}"], "own clips"),
        (["{}/..#mask=%Q"], "unknown field %Q"),
        ([f"c{port}=udp://:{port}" for port in range(9000, 9001 + MAX_CHANNELS)], "over the limit of 64"),
    ],
)
def test_a_mistake_gets_one_line_and_no_secret(tmp_path, arguments, message):
    with pytest.raises(WatchdeskError) as refusal:
        channels = [parse_source(argument.replace("{}", str(tmp_path))) for argument in arguments]
        open_sources(channels, state_dir=tmp_path / "sources")
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value) and "hunter2" not in str(refusal.value)


def test_settings_do_not_show_their_url():
    assert "hunter2" not in repr(parse_source("http://desk:hunter2@127.0.0.1/"))


PARTS = st.sampled_from([*"=:#,/@?[]-~ \0\n", "a", "9", "udp://", "http://", "left", "rate=", "mask=", "name="])


@given(st.lists(PARTS, max_size=8).map("".join))
def test_anything_typed_is_understood_or_refused(argument):
    with suppress(WatchdeskError):
        assert parse_source(argument).name
