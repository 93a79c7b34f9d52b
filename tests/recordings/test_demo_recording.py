import numpy as np
import pytest

from asr.signalling import examine
from recordings.audio_file import AudioFile
from recordings.demo import DEMO_AUDIO
from scripts import make_demo
from tests.asr.scenes import cut, seconds


def test_the_recording_is_small_and_holds_what_its_script_says():
    with AudioFile(DEMO_AUDIO) as file:
        sound = np.concatenate(list(file.seconds()))
        assert "synthetic" in file.tags["title"]
    assert 80 < seconds(sound) < 100
    assert DEMO_AUDIO.stat().st_size < 350_000
    notice, page, *traffic = [examine(segment.samples) for segment in cut(sound)]
    assert page.sound == "tones"
    assert [signal.frequencies_hz for signal in page.signals] == [pytest.approx(make_demo.PAGE_TONES_HZ, abs=1)]
    assert [(call.sound, call.signals) for call in (notice, *traffic)] == [("speech", ())] * (
        1 + len(make_demo.TRAFFIC)
    )
