"""What `listen` would serve on its port."""

from collections.abc import Iterator

from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.store import inspection
from recordings.lists import load_names

_SHORTEST_KEY = 16


def check_console(setup: Setup, *, listening: bool) -> Iterator[Check]:
    settings = setup.config.console
    if settings.port is None or listening:
        return
    from monitor.web.guard import is_private
    from monitor.web.server import bind, tls_context

    if not is_private(settings) and not inspection.has_accounts(setup.data):
        remedy = "Run `watchdesk account add NAME --role supervisor`."
        yield Check("console", "failed", f"It needs an account before it serves other computers. {remedy}")
        return
    tls_context(settings)
    bind(settings.host.strip("[]"), settings.port).close()
    yield Check("console", "ok", f"It can be served on {settings.host}, port {settings.port}.")


def check_upload(setup: Setup) -> Iterator[Check]:
    settings = setup.config.upload
    if (key := settings.key_in_force()) is None:
        return
    names = load_names(settings.talkgroups, settings.units)
    if setup.config.console.port is None:
        yield Check("upload", "warning", "There is a key but no port. Set `port` under [console], or give --port.")
    elif len(key) < _SHORTEST_KEY:
        yield Check("upload", "warning", f"The key is easy to guess. Use {_SHORTEST_KEY} characters or more.")
    else:
        named = f", and {len(names.talkgroups)} talkgroups have names" * bool(settings.talkgroups)
        yield Check("upload", "ok", f"The route is on{named}.")
