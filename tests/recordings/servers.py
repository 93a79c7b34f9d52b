"""The far ends of live inputs, on loopback: Icecast, a sound server, an RTSP encoder and UDP senders."""

import base64
import hashlib
import json
import os
import re
import shutil
import socket
import struct
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import numpy as np

from models.audio import RATE
from tests.commands import answers, free_port, until
from tests.recordings.sounds import mp3, pcm, silence

PASSWORD = "s3cr3t/ word"
LOGIN = "desk:s3cr3t%2F%20word"


def paced(pieces, each_s, send):
    """Send each piece when its last sample would have been heard. Returns the time of the first sample."""
    began = time.time()
    for number, piece in enumerate(pieces, 1):
        time.sleep(max(0.0, began + number * each_s - time.time()))
        send(piece)
    return began


def chunks(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def whole_chunks(data, size):
    return chunks(data + bytes(-len(data) % size), size)


def with_json(audio=b"", **heading):
    text = json.dumps({"event": "audio", "short_name": "county", "audio_sample_rate": 8000} | heading).encode()
    return struct.pack("<I", len(text)) + text + audio


def send_datagrams(port, datagrams, each_s):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        return paced(datagrams, each_s, lambda datagram: sender.sendto(datagram, ("127.0.0.1", port)))


@contextmanager
def _process(command, **options):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def icecast(program):
    """Gives its port. Listeners to /fire need `LOGIN`."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)  # Icecast will not run as root
        Path(folder, "users").write_text(f"desk:{hashlib.md5(PASSWORD.encode()).hexdigest()}\n")
        owner = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>" * (os.getuid() == 0)
        Path(folder, "icecast.xml").write_text(f"""<icecast>
            <limits><sources>8</sources><source-timeout>300</source-timeout><burst-size>65535</burst-size></limits>
            <authentication><source-password>feed</source-password></authentication>
            <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
            <mount><mount-name>/fire</mount-name>
              <authentication type="htpasswd"><option name="filename" value="{folder}/users"/></authentication></mount>
            <paths><logdir>{folder}</logdir><webroot>{folder}</webroot><adminroot>{folder}</adminroot></paths>
            <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
            <security><chroot>0</chroot>{owner}</security></icecast>""")
        with _process([program("icecast2"), "-c", f"{folder}/icecast.xml"]):
            until(lambda: answers(("127.0.0.1", port)))
            yield port


class Broadcast:
    """A feed's owner, sending MP3 at 16 kbit/s to Icecast: `past` at once, and then silence until `play`."""

    _FRAME_BYTES, _FRAME_S = 72, 0.036

    def __init__(self, port, mount, past):
        self._socket = socket.create_connection(("127.0.0.1", port))
        login = base64.b64encode(b"source:feed").decode()
        head = f"PUT {mount} HTTP/1.0\r\nAuthorization: Basic {login}\r\nContent-Type: audio/mpeg\r\n\r\n"
        self._socket.sendall(head.encode())
        assert b" 200 " in self._socket.recv(4096)
        self._waiting, self._silent, frames = [], self._frames(silence(1))[10], self._frames(past)
        self._socket.sendall(b"".join(frames))
        self.began = time.time() - len(frames) * self._FRAME_S
        threading.Thread(target=self._send, daemon=True).start()

    def play(self, samples):
        """Returns when it has been sent, with the time at which it began."""
        frames = self._frames(samples)
        self._waiting, began = frames, time.time()
        until(lambda: not frames)
        return began

    def _frames(self, samples):
        return chunks(mp3(samples, bit_rate=16_000), self._FRAME_BYTES)

    def _send(self):
        with suppress(OSError):
            paced(count(), self._FRAME_S, lambda _: self._socket.sendall(self._next()))

    def _next(self):
        return self._waiting.pop(0) if self._waiting else self._silent

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()


class TcpServer:
    """Runs `serve(connection)` for each client."""

    def __init__(self, serve, tls=None):
        self._serve, self._tls = serve, tls
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.connections = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                connection = self._listener.accept()[0]
                self.connections.append(connection)
                threading.Thread(target=self._attend, args=(connection,), daemon=True).start()

    def _attend(self, connection):
        with suppress(OSError), self._tls.wrap_socket(connection, server_side=True) if self._tls else connection as end:
            self._serve(end)

    def hang_up(self):
        for connection in self.connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.hang_up()


class Network(TcpServer):
    """The way to a server, which can be cut or can stall."""

    def __init__(self, port):
        self.state, self._far_port = "up", port
        super().__init__(self._relay)

    def cut(self):
        self.state = "cut"
        self.hang_up()

    def _relay(self, near):
        if self.state == "cut":
            return
        with socket.create_connection(("127.0.0.1", self._far_port)) as far:
            threading.Thread(target=self._copy, args=(near, far), daemon=True).start()
            self._copy(far, near)

    def _copy(self, origin, target):
        with suppress(OSError):
            while data := origin.recv(65536):
                if self.state == "up":
                    target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)


class RtspEncoder(TcpServer):
    """An audio encoder on the network: 16-bit RTP inside the RTSP connection. It sends silence until `play`."""

    def __init__(self):
        self._waiting, self.began = [], None
        super().__init__(self._converse)

    def play(self, samples):
        self._waiting = whole_chunks(np.frombuffer(pcm(samples), "<i2").astype(">i2").tobytes(), 640)
        return until(lambda: self.began)

    def _converse(self, connection):
        sdp = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=radio\r\nt=0 0\r\n"
        sdp += f"m=audio 0 RTP/AVP 96\r\na=rtpmap:96 L16/{RATE}/1\r\n"
        while request := connection.recv(4096).decode():
            method, number = request.split()[0], re.search(r"CSeq: (\d+)", request)[1]
            body = sdp if method == "DESCRIBE" else ""
            transport = "Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n" * (method == "SETUP")
            head = f"RTSP/1.0 200 OK\r\nCSeq: {number}\r\nSession: 1\r\n{transport}Content-Length: {len(body)}\r\n\r\n"
            connection.sendall((head + body).encode())
            if method == "PLAY":
                paced(count(), 0.02, lambda number: connection.sendall(self._packet(number)))

    def _packet(self, number):
        if self._waiting:
            self.began = self.began or time.time()
        audio = self._waiting.pop(0) if self._waiting else bytes(640)
        return struct.pack(">cBHBBHII", b"$", 0, 12 + len(audio), 0x80, 96, number % 65_536, number * 320, 1) + audio


class SoundServer:
    """PulseAudio with a null sink, whose monitor PortAudio sees as the only input, `scanner`."""

    def __init__(self, program):
        self._program, self._process = program, None
        self._folder = Path(tempfile.mkdtemp())  # a socket's path must be short
        address = f"unix:{self._folder}/socket"
        # PortAudio 19.6 aborts unless at least one of ALSA's devices is unusable, as on any real computer one is.
        devices = f'pcm.scanner {{ type pulse server "{address}" device radio.monitor }} pcm.unusable {{ type plug }}'
        (self._folder / "alsa.conf").write_text(devices)
        self.environment = {"ALSA_CONFIG_PATH": str(self._folder / "alsa.conf"), "PULSE_SERVER": address}
        self._own = {"HOME": str(self._folder), "XDG_RUNTIME_DIR": str(self._folder), **self.environment}

    def plug_in(self):
        path = self._folder / "socket"
        path.unlink(missing_ok=True)
        command = [self._program("pulseaudio"), "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]
        command += ["-L", "module-null-sink sink_name=radio rate=48000 channels=2 norewinds=1"]
        command += ["-L", f"module-native-protocol-unix socket={path} auth-anonymous=1"]
        self._process = subprocess.Popen(command, env=self._own, stderr=subprocess.DEVNULL)
        until(lambda: answers(str(path), socket.AF_UNIX))

    def pull_out(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def play(self, left, right):
        """Returns the earliest and the latest time at which it can have begun."""
        length = max(len(left), len(right))
        sides = np.column_stack([np.pad(side, (0, length - len(side))) for side in (left, right)])
        command = [self._program("pacat"), "--device=radio", f"--rate={RATE}", "--channels=2", "--latency-msec=500"]
        asked = time.time()
        subprocess.run(command, input=pcm(sides), env=self._own, check=True)
        return asked, time.time() - length / RATE

    def __enter__(self):
        self.plug_in()
        return self

    def __exit__(self, *_):
        self.pull_out()
        shutil.rmtree(self._folder, ignore_errors=True)
