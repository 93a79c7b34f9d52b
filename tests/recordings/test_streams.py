import shutil
import ssl
import subprocess

import numpy as np
import pytest

from models.audio import RATE
from tests.commands import Command, free_port, until
from tests.recordings.servers import LOGIN, Broadcast, Network, RtspEncoder, TcpServer, icecast
from tests.recordings.sounds import AVAILABLE, MAYDAY, ON_SCENE, RESPONDING, clip, encoded, mp3, programme, silence, wav
from tests.recordings.tape import SLACK_S, Tape, listening


@pytest.fixture(scope="module")
def server(program):
    with icecast(program) as port:
        yield port


def replaying(*sendings, kind="audio/mpeg", tls=None):
    """A server that sends the next of `sendings` at once to each client, and hangs up on all but the last."""
    waiting = list(sendings)

    def serve(connection):
        connection.recv(4096)
        connection.sendall(f"HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n".encode() + waiting[0])
        if len(waiting) > 1:
            waiting.pop(0)
        else:
            connection.recv(1)

    return TcpServer(serve, tls)


def document(body, kind):
    return replaying(body, body, body, kind=f"{kind}\r\nContent-Length: {len(body)}")


def test_icecast_cut_and_restored_logs_everything_once_at_its_air_time(server, tmp_path):
    with (
        Broadcast(server, "/fire", programme(12, {2: RESPONDING, 6: MAYDAY})) as feed,
        Network(server) as network,
        listening(tmp_path, f"http://{LOGIN}@127.0.0.1:{network.port}/fire") as tape,
    ):
        until(lambda: len(tape.cuts) >= 2)
        network.cut()
        until(lambda: tape.state() != "connected")
        while_cut = feed.play(clip(ON_SCENE))
        network.state = "up"
        until(lambda: len(tape.cuts) >= 3)
    assert (tape.heard(), tape.state()) == ([RESPONDING, MAYDAY, ON_SCENE], "connected")
    assert [time - feed.began for _, time in tape.times()] == pytest.approx([2, 6, while_cut - feed.began], abs=SLACK_S)


def test_the_burst_is_not_logged_again_after_a_restart(tmp_path):
    with replaying(mp3(programme(10, {2: MAYDAY}) * (np.arange(10 * RATE) < 7 * RATE))) as server:
        with listening(tmp_path, f"http://127.0.0.1:{server.port}/") as first:
            until(lambda: first.blocks and len(first.sound()) > 9 * RATE)
            shutil.copytree(tmp_path / "data", tmp_path / "killed" / "data")
        for folder in (tmp_path, tmp_path / "killed"):
            with listening(folder, f"http://127.0.0.1:{server.port}/") as again:
                until(lambda: len(again.blocks) > 10)
            assert again.heard() == []
    assert first.heard() == [MAYDAY]


def test_a_transmission_that_a_crash_broke_off_is_heard_whole_after_it(tmp_path):
    data = mp3(programme(14, {1: RESPONDING, 6: MAYDAY}))
    with replaying(data[: 8 * 4000]) as half, listening(tmp_path, f"http://127.0.0.1:{half.port}/") as first:
        until(lambda: first.blocks and len(first.sound()) > 7 * RATE)
        shutil.copytree(tmp_path / "data", tmp_path / "killed" / "data")
    with replaying(data) as whole, listening(tmp_path / "killed", f"http://127.0.0.1:{whole.port}/") as again:
        until(lambda: again.cuts)
    assert again.heard() == [MAYDAY]


def test_a_stalled_stream_is_lost_and_a_silent_one_is_not(server, tmp_path):
    with (
        Broadcast(server, "/silent", silence(3)),
        Network(server) as network,
        listening(tmp_path, f"http://127.0.0.1:{network.port}/silent#lost_after_s=3") as tape,
    ):
        until(lambda: tape.blocks and len(tape.sound()) > 6.5 * RATE)
        assert tape.changes["dispatch"] == ["connected"]
        network.state = "stalled"
        until(lambda: tape.state() != "connected")
        assert "has sent nothing for 3 s" in tape.changes["dispatch"][1]
        network.state = "up"
        until(lambda: tape.state() == "connected")


@pytest.mark.parametrize("noisy", [True, False])
@pytest.mark.parametrize(("container", "codec"), [("mp3", "libmp3lame"), ("adts", "aac")])
def test_a_replay_that_begins_anywhere_is_left_out(tmp_path, container, codec, noisy):
    sound = programme(24, {1: RESPONDING, 6: MAYDAY, 17: ON_SCENE}, noisy=noisy)
    data = encoded(
        sound, RATE, container, codec, bit_rate=32_000, options={"write_xing": "0"} if codec != "aac" else {}
    )
    seam = len(encoded(sound[: 14 * RATE], RATE, container, codec, bit_rate=32_000))
    with (
        replaying(data[:seam], data[777:], kind="audio/aac" if codec == "aac" else "audio/mpeg") as server,
        listening(tmp_path, f"http://127.0.0.1:{server.port}/") as tape,
    ):
        until(lambda: len(tape.cuts) >= 3)
    assert tape.heard() == [RESPONDING, MAYDAY, ON_SCENE]


def test_a_replay_of_uncompressed_sound_is_left_out(tmp_path):
    sound = programme(14, {1: RESPONDING, 9: ON_SCENE})
    with (
        replaying(wav(sound[: 6 * RATE]), wav(sound[123:]), kind="audio/wav") as server,
        listening(tmp_path, f"http://127.0.0.1:{server.port}/") as tape,
    ):
        until(lambda: len(tape.cuts) >= 2)
    assert tape.heard() == [RESPONDING, ON_SCENE]


def test_the_same_words_said_again_are_not_a_replay(tmp_path):
    data = mp3(programme(22, {1: MAYDAY, 12: MAYDAY}))
    with replaying(data[:36_000], data) as server, listening(tmp_path, f"http://127.0.0.1:{server.port}/") as tape:
        until(lambda: len(tape.cuts) >= 2)
    assert tape.heard() == [MAYDAY, MAYDAY]


def test_a_word_cut_by_the_break_is_given_again_whole(tmp_path):
    data = mp3(programme(12, {4: MAYDAY}))
    with replaying(data[:18_400], data) as server, listening(tmp_path, f"http://127.0.0.1:{server.port}/") as tape:
        until(lambda: MAYDAY in tape.heard())
    whole = tape.cuts[-1].samples
    assert np.square(whole).sum() > 0.97 * np.square(tape.cuts[0].samples).sum() + np.square(whole[RATE:]).sum()
    assert len(whole) >= len(clip(MAYDAY)) - 0.4 * RATE


def test_a_short_break_in_a_transmission_leaves_it_whole(tmp_path):
    data = mp3(programme(14, {4: MAYDAY}))

    def serve(connection):
        connection.recv(4096)
        connection.sendall(b"HTTP/1.0 200 OK\r\n\r\n" + (data if len(server.connections) > 1 else data[:16_000]))
        if len(server.connections) > 1:
            connection.recv(1)
        else:
            until(lambda: tape.blocks)
            connection.sendall(data[16_000:24_000])

    tape = Tape()
    with TcpServer(serve) as server, listening(tmp_path, f"http://127.0.0.1:{server.port}/", tape=tape):
        until(lambda: tape.cuts)
    assert (len(server.connections), tape.changes["dispatch"]) == (2, ["connected"])
    assert [cut.transmission.duration_s for cut in tape.cuts] == [pytest.approx(len(clip(MAYDAY)) / RATE, abs=0.6)]


def test_a_stereo_ogg_stream_is_two_channels_on_one_connection(tmp_path):
    sides = np.column_stack([programme(8, {1: RESPONDING}), programme(8, {2: AVAILABLE})])
    with replaying(encoded(sides, RATE, "ogg", "libopus", bit_rate=64_000), kind="audio/ogg") as server:
        url = f"http://127.0.0.1:{server.port}/"
        with listening(tmp_path, f"fire={url}#left", f"ems={url}#right") as tape:
            until(lambda: len(tape.cuts) >= 2)
    assert (tape.heard("fire"), tape.heard("ems"), len(server.connections)) == ([RESPONDING], [AVAILABLE], 1)


def test_a_stream_that_queues_talkgroups_claims_no_air_time(tmp_path):
    with (
        replaying(mp3(programme(6, {1: RESPONDING}))) as server,
        listening(tmp_path, f"http://127.0.0.1:{server.port}/#air_time=false") as tape,
    ):
        assert until(lambda: tape.cuts)[0].transmission.time_basis == "none"


def test_listen_ends_cleanly_while_a_server_keeps_it_waiting(tmp_path):
    with TcpServer(lambda connection: [connection.recv(4096), connection.recv(1)]) as server:
        source = f"http://127.0.0.1:{server.port}/#lost_after_s=600"
        with Command("listen", source, "--json", "--data", tmp_path) as listen:
            listen.until_record("source", state="ready")
            listen.process.terminate()
            assert (listen.wait().code, listen.err) == (0, "")


def test_rtsp_is_heard_lost_and_restored(tmp_path):
    with RtspEncoder() as encoder, listening(tmp_path, f"rtsp://127.0.0.1:{encoder.port}/radio") as tape:
        until(lambda: tape.blocks)
        encoder.hang_up()
        until(lambda: len(tape.changes["dispatch"]) >= 3 and tape.state() == "connected")
        began = encoder.play(clip(RESPONDING))
        until(lambda: tape.cuts)
    assert tape.times() == [(RESPONDING, pytest.approx(began, abs=SLACK_S))]


def test_https_needs_a_certificate_that_is_trusted(program, tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -addext"
    names = "subjectAltName=DNS:localhost,IP:127.0.0.1"
    command = [program("openssl"), *request.split(), names, "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with (
        replaying(mp3(programme(6, {1: RESPONDING})), tls=tls) as server,
        listening(tmp_path, f"https://127.0.0.1:{server.port}/") as tape,
    ):
        assert "certificate" in until(tape.state)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        until(lambda: tape.cuts)
    assert tape.heard() == [RESPONDING]


def test_each_failure_is_named_without_its_secrets(server, tmp_path, capfd):
    login, tape = "desk:hunter2@127.0.0.1", Tape()
    with (
        Broadcast(server, "/fire", silence(1)),
        document(b"<html>" + b"Listen live! " * 200, "text/html") as page,
        document(b"http://127.0.0.1/hunter2\n", "audio/x-mpegurl") as playlist,
        document(wav(silence(30)), "audio/wav") as recording,
    ):
        urls = {
            "refused the user name or password": f"http://{login}:{server}/fire",
            "has no such stream": f"http://{login}:{server}/hunter2?key=hunter2",
            "refused the connection": f"rtsp://{login}:{free_port()}/hunter2",
            "did not send audio": f"http://{login}:{page.port}/hunter2",
            "not a live stream": f"http://{login}:{recording.port}/hunter2.wav",
            "playlist": f"http://{login}:{playlist.port}/hunter2.m3u",
        }
        with listening(tmp_path, *(f"{cause}={url}" for cause, url in urls.items()), tape=tape):
            until(lambda: all(map(tape.state, urls)))
    assert {cause: cause in tape.changes[cause][0] for cause in urls} == dict.fromkeys(urls, True)
    assert "hunter2" not in str(tape.changes) + "".join(capfd.readouterr())
