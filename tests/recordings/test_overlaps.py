import pytest

from models.audio import RATE
from recordings.files import FileOptions, open_recording
from recordings.overlaps import Overlaps
from tests.commands import until
from tests.recordings.sounds import AVAILABLE, MAYDAY, ON_SCENE, RESPONDING, mp3, programme, tone
from tests.recordings.tape import listening

FEED = programme(110, {5: AVAILABLE, 55: RESPONDING, 68: MAYDAY, 90: ON_SCENE})


def archives(folder, later, name="202603140801-2-19807.mp3"):
    paths = folder / "202603140800-1-19807.mp3", folder / name
    for path, sound in zip(paths, (FEED[: 70 * RATE], later), strict=True):
        path.write_bytes(mp3(sound))
    return paths


def repeated_s(paths):
    overlaps = Overlaps()
    return [overlaps.repeated_s(open_recording(path, FileOptions())) for path in paths]


def test_the_repeat_ends_before_a_transmission_that_was_broken_off(tmp_path):
    assert repeated_s(archives(tmp_path, FEED[50 * RATE + 77 :])) == [0, pytest.approx(17.6, abs=0.4)]


def test_other_traffic_and_other_feeds_are_no_repeat(tmp_path):
    assert repeated_s(archives(tmp_path, programme(60, {5: RESPONDING, 12: ON_SCENE}))) == [0, 0]
    assert repeated_s(archives(tmp_path, FEED[50 * RATE :], "202603140801-2-555.mp3")) == [0, 0]


def test_a_second_page_with_the_same_tones_is_no_repeat(tmp_path):
    pages = programme(70, {60: RESPONDING}), programme(40, {10: AVAILABLE})
    for sound, at in zip(pages, (52, 2), strict=True):
        sound[at * RATE : (at + 8) * RATE] = 3 * tone(900, 8)
    paths = archives(tmp_path, pages[1])
    paths[0].write_bytes(mp3(pages[0]))
    assert repeated_s(paths) == [0, 0]


def test_a_watched_folder_logs_the_shared_part_once(tmp_path):
    (tmp_path / "feed").mkdir()
    archives(tmp_path / "feed", FEED[50 * RATE :])
    with listening(tmp_path, tmp_path / "feed") as tape:
        until(lambda: sum(block.ends for block in tape.blocks) == 2)
    assert [name for name in tape.heard() if name != MAYDAY and name] == [AVAILABLE, RESPONDING, ON_SCENE]
    assert tape.heard()[-2] == MAYDAY
