import struct

from recordings.audio_file import AudioFile
from tests.scripted import save_wav, silence


def test_a_tag_that_is_not_utf8_is_read_as_text_on_every_pyav(tmp_path):
    wav = save_wav(tmp_path / "call.wav", silence(0.2)).read_bytes()
    tag = b"INFOINAM" + struct.pack("<I", 8) + b"Pe\xf1asco\0"
    body = wav[8:36] + b"LIST" + struct.pack("<I", len(tag)) + tag + wav[36:]
    (path := tmp_path / "tagged.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    with AudioFile(path) as audio:
        title = audio.tags["title"].encode()
    assert title.startswith(b"Pe") and title.endswith(b"asco")
