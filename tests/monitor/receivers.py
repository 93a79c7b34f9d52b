"""Real servers on loopback for alerts to go to. Each can be taken down and brought back on the same port."""

import email
import email.policy
import json
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import paho.mqtt.client as mqtt
from aiosmtpd.controller import Controller

from tests.commands import answers, until

SECRET = "s3cret-Token-Zq8"


class Server:
    """While it is down it keeps its port bound, so a connection is refused and no other program can take it."""

    def __init__(self):
        self.port, self.running = 0, False
        self.texts = []
        self._hold()

    def start(self):
        self._placeholder.close()
        self._start()
        self.running = True
        return self

    def stop(self):
        self._stop()
        self.running = False
        self._hold()

    def close(self):
        self._stop() if self.running else self._placeholder.close()

    def _hold(self):
        self._placeholder = socket.socket()
        self._placeholder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._placeholder.bind(("127.0.0.1", self.port))
        self.port = self._placeholder.getsockname()[1]


class Webhook(Server):
    """`answer` takes a post and gives a status, or "hang", or "trickle"."""

    def __init__(self):
        super().__init__()
        self.url = f"json://watchdesk:{SECRET}@127.0.0.1:{self.port}/hook/{SECRET}"
        self.answer = lambda post: 200
        self.posts, self.paths, self.attempts = [], [], 0

    @property
    def titles(self):
        return [post["title"] for post in self.posts]

    def _start(self):
        hook, ending = self, threading.Event()

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                post = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                hook.paths.append(self.path)
                answer = hook.answer(post)
                hook.attempts += 1
                if answer == "hang":
                    ending.wait()
                    return
                if answer == "trickle":
                    self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
                    while not ending.wait(0.1):
                        self.wfile.write(b"z")
                    return
                if answer == 200:
                    hook.posts.append(post)
                    hook.texts.append(f"{post.get('title')}\n{post.get('message')}")
                # Services do quote the address in their errors.
                reply = json.dumps({"path": self.path}).encode()
                self.send_response(answer)
                self.send_header("Location", "/moved")
                self.send_header("Content-Length", str(len(reply)))
                self.end_headers()
                self.wfile.write(reply)

            def log_message(self, *_):
                pass

        self._ending, self._server = ending, ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def _stop(self):
        self._ending.set()
        self._server.shutdown()
        self._server.server_close()


class Mail(Server):
    def __init__(self):
        super().__init__()
        self.url = f"mailto://127.0.0.1:{self.port}?from=desk@example.org&to=chief@example.org"
        self.letters = []

    async def handle_DATA(self, server, session, envelope):
        letter = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.letters.append((envelope.rcpt_tos, letter))
        self.texts.append(f"{letter['Subject']}\n{letter.get_body().get_content()}")
        return "250 OK"

    def _start(self):
        self._controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, server_hostname="localhost")
        self._controller.start()

    def _stop(self):
        self._controller.stop()


class Broker(Server):
    """Mosquitto. Messages are retained, so one that beats the subscriber to a restarted broker is still seen."""

    def __init__(self, executable, folder):
        super().__init__()
        self.url = f"mqtt://127.0.0.1:{self.port}/fire/alerts?retain=yes"
        self._executable, self._config = executable, folder / "mosquitto.conf"
        self.anonymous = True

    def _start(self):
        self._config.write_text(f"listener {self.port} 127.0.0.1\nallow_anonymous {str(self.anonymous).lower()}\n")
        self._process = subprocess.Popen([self._executable, "-c", self._config], stderr=subprocess.DEVNULL)
        until(lambda: answers(("127.0.0.1", self.port)))
        self._client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self._client.on_connect = lambda client, *_: client.subscribe("fire/alerts", 1)
        self._client.on_message = lambda _client, _data, message: self.texts.append(message.payload.decode())
        self._client.connect("127.0.0.1", self.port)
        self._client.loop_start()

    def _stop(self):
        self._client.disconnect()
        self._client.loop_stop()
        self._process.terminate()
        self._process.wait()
