"""One attempt to hand a message to a service, through Apprise or to a plain webhook."""

import json
import logging
import re
import threading
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType

from models.errors import WatchdeskError
from monitor.config.notify import ReceiverSettings
from monitor.notify import webhook
from monitor.notify.message import Message

_MOST_HUNG = 4
# To these, `info` adds a note to an earlier alert and `success` closes one. With none, nobody is told anything.
_OPEN_ONLY_FOR_TROUBLE = ("Opsgenie", "Jira")
_APPRISE_SETTINGS = ("user", "pass", "password", "port", "verify", "cto", "rto", "redirect")
_attempt = threading.local()


class _Complaints(logging.Handler):
    """Apprise's log lines can hold a URL, so they go no further than the attempt that caused them."""

    def emit(self, record: logging.LogRecord) -> None:
        getattr(_attempt, "complaints", []).append(record.getMessage())


_logger = logging.getLogger("apprise")
_logger.handlers, _logger.propagate = [_Complaints()], False
_logger.setLevel(logging.WARNING)
# These write out the path of each request, and a webhook's path is its password.
for _name in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_name).addFilter(lambda _: not hasattr(_attempt, "complaints"))


class Receiver:
    def __init__(self, settings: ReceiverSettings) -> None:
        self.settings = settings
        self._hung: list[threading.Thread] = []
        self._url = settings.url.get_secret_value().strip()
        # Apprise knows some services, such as Slack, by their own web addresses.
        self._is_webhook = webhook.is_webhook(self._url) and Apprise.instantiate(self._url) is None
        self.service = "A webhook" if self._is_webhook else str(self._open().service_name)

    def send(self, message: Message, reached: set[object] | None = None) -> str | None:
        """None if the service took the message. Otherwise why not, in words that hold no secret.

        Where a URL has several targets, those that take it are added to `reached`, and those in it are left out.
        """
        self._hung = [thread for thread in self._hung if thread.is_alive()]
        silent = f"no answer in {self.settings.timeout_s:g} s"
        if len(self._hung) >= _MOST_HUNG:
            return silent
        outcome: list[str | None] = []
        # A socket's timeout does not end an answer that trickles, nor a name look-up.
        thread = threading.Thread(
            target=lambda: outcome.append(self._try(message, set() if reached is None else reached)),
            name="notify-send",
            daemon=True,
        )
        thread.start()
        thread.join(self.settings.timeout_s)
        if outcome:
            return outcome[0]
        self._hung.append(thread)
        return silent

    def _try(self, message: Message, reached: set[object], *, follow: bool = False) -> str | None:
        complaints = _attempt.complaints = list[str]()
        if self._is_webhook:
            return webhook.post(self._url, message.fields, self.settings.timeout_s)
        title, body = message.title, message.body
        service = None
        try:
            service = self._open()
            service.redirects |= follow
            if len(service) > 1 and service.overflow_mode != "split":
                # Apprise remembers these only through its own retries, and ours outlast them.
                service.is_delivered = lambda target, *_, **__: repr(target) in reached
                service.mark_delivered = lambda target, *_, **__: reached.add(repr(target))
            if self.settings.format == "json":
                title, body = title if service.title_maxlen > 0 else "", json.dumps(message.fields)
            is_dropped = message.tone in ("info", "success") and str(service.service_name) in _OPEN_ONLY_FOR_TROUBLE
            kind = NotifyType("warning" if is_dropped else message.tone)
            if service.notify(body=body, title=title, notify_type=kind, body_format=NotifyFormat.TEXT):
                return None
        except Exception as error:  # a plugin may raise anything, and its text may hold the URL
            return f"sending raised {type(error).__name__}"
        finally:
            _hang_up(service)
        said = " ".join(complaints)
        if not follow and any(f"error={status}" in said for status in webhook.KEEPS_THE_BODY):
            return self._try(message, reached, follow=True)
        return _reason(said)

    def _open(self) -> Any:
        """A new connection for each message: one that was kept may have died unnoticed."""
        url = self._url
        asset = AppriseAsset(
            app_id="Watchdesk", app_desc="Watchdesk", image_url_mask="", image_url_logo="", http_redirects=False
        )
        service: Any = Apprise.instantiate(url, asset=asset)
        if service is None or not service.enabled:
            raise WatchdeskError(
                f"The url of the receiver {self.settings.name!r} is not one that Apprise can use. "
                "Check it against Apprise's page for that service."
            )
        service.socket_connect_timeout = service.socket_read_timeout = self.settings.timeout_s
        if _is_mqtt(service) and "qos=" not in url:
            service.qos = 1  # at 0 a message that the broker refused would count as sent
        if isinstance(getattr(service, "params", None), dict):
            # Apprise passes on only the parameters that begin with a dash, and a webhook's key is often one without.
            given = parse_qsl(urlsplit(url).query, keep_blank_values=True)
            own = {*service.template_args, *_APPRISE_SETTINGS}
            service.params |= {key: value for key, value in given if key[:1] not in " +-:" and key.lower() not in own}
        return service


def _is_mqtt(service: Any) -> bool:
    return getattr(service, "protocol", None) == "mqtt"


def _hang_up(service: Any) -> None:
    """Apprise leaves an MQTT client's thread and socket open."""
    if _is_mqtt(service):
        with suppress(OSError):
            service.client.disconnect()
            service.client.loop_stop()


def _reason(complaints: str) -> str:
    if status := re.search(r"error=([1-5]\d\d)\b", complaints):
        return webhook.refusal(int(status[1]))
    if re.search(r"\bSSL\b|certificate", complaints, re.IGNORECASE):
        return "the secure connection failed"
    if re.search("connection|socket", complaints, re.IGNORECASE):
        return "the connection failed"
    return "it did not accept the message"
