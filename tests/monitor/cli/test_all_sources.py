"""Every kind of source at once, through `watchdesk listen` and the real speech model."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime

from tests.commands import Command, free_port, of_type
from tests.recordings.recorders import trunk_recorder
from tests.recordings.servers import (
    LOGIN,
    Broadcast,
    Network,
    RtspEncoder,
    SoundServer,
    chunks,
    icecast,
    paced,
    send_datagrams,
    whole_chunks,
    with_json,
)
from tests.recordings.sounds import AVAILABLE, MAYDAY, ON_SCENE, RESPONDING, clip, pcm, programme
from tests.recordings.tape import SLACK_S

WORDS = {RESPONDING: "responding", ON_SCENE: "on scene", AVAILABLE: "available", MAYDAY: "second floor"}


def test_each_source_logs_the_right_words_at_the_right_time(program, tmp_path):
    (folder := tmp_path / "calls").mkdir()
    airband, simplestream = free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
    with ExitStack() as ending:
        card, encoder = ending.enter_context(SoundServer(program)), ending.enter_context(RtspEncoder())
        server = ending.enter_context(icecast(program))
        network = ending.enter_context(Network(server))
        network.cut()
        sources = [
            "pipe=-#rate=8000",
            "left=device:scanner#left",
            "right=device:scanner#right",
            f"icecast=http://{LOGIN}@127.0.0.1:{network.port}/fire",
            f"rtsp=rtsp://127.0.0.1:{encoder.port}/radio",
            f"airband=udp://127.0.0.1:{airband}",
            f"simplestream=udp://127.0.0.1:{simplestream}",
            f"recorder={folder}",
        ]
        arguments = "listen", *sources, "--json", "--data", tmp_path / "data"
        listen = ending.enter_context(Command(*arguments, scripted=False, env=card.environment))
        listen.until_record("source", channel="icecast", state="lost")

        feed = ending.enter_context(Broadcast(server, "/fire", programme(8, {2: MAYDAY})))
        network.state = "up"
        listen.until_record("alert", channel="icecast", kind="mayday")
        listen.until_record("transmission", channel="icecast")
        network.cut()
        listen.until(lambda: len(of_type(listen.records, "source", channel="icecast", state="lost")) == 2)
        network.state = "up"
        listen.until(lambda: len(of_type(listen.records, "source", channel="icecast", state="restored")) == 2)

        floats = whole_chunks(clip(ON_SCENE, 8000).astype("<f4").tobytes(), 4000)
        call = [with_json(piece, talkgroup=9051, src=44) for piece in whole_chunks(pcm(clip(AVAILABLE, 8000)), 320)]
        with ThreadPoolExecutor(5) as senders:
            piped = senders.submit(paced, chunks(pcm(clip(RESPONDING, 8000)), 1600), 0.1, listen.write)
            played = senders.submit(card.play, clip(ON_SCENE), clip(AVAILABLE))
            encoded = senders.submit(encoder.play, clip(RESPONDING))
            floated = senders.submit(send_datagrams, airband, floats, 0.125)
            streamed = senders.submit(send_datagrams, simplestream, call, 0.02)
        trunk_recorder(folder, start=(recorded := int(time.time()) - 5))
        expected = {
            "pipe": (RESPONDING, piped.result()),
            "left": (ON_SCENE, *played.result()),
            "right": (AVAILABLE, *played.result()),
            "icecast": (MAYDAY, feed.began + 2),
            "rtsp": (RESPONDING, encoded.result()),
            "airband": (ON_SCENE, floated.result()),
            "9051": (AVAILABLE, streamed.result()),
            "Fire Disp": (RESPONDING, recorded),
        }
        for channel in expected:
            listen.until(
                lambda channel=channel: [
                    r for r in of_type(listen.records, "transmission", channel=channel) if r["text"]
                ]
            )
        assert listen.finish().code == 0

    logged = {record["id"]: record for record in of_type(listen.records, "transmission")}.values()
    assert sorted(record["channel"] for record in logged) == sorted(expected)
    for record in logged:
        name, *began = expected[record["channel"]]
        assert WORDS[name] in record["text"].lower(), record
        assert min(began) - SLACK_S < datetime.fromisoformat(record["time"]).timestamp() < max(began) + SLACK_S, record
    assert {record["channel"]: record["radio_id"] for record in logged if record["radio_id"]} == {
        "9051": "44",
        "Fire Disp": "4021",
    }
    assert len({alert["id"] for alert in of_type(listen.records, "alert", kind="mayday")}) == 1
    assert {record["channel"] for record in of_type(listen.records, "source", state="lost")} == {"icecast"}
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").rglob("*") if path.is_file())
    assert "s3cr3t" not in listen.out + listen.err and b"s3cr3t" not in stored
