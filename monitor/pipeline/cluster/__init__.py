"""Transcribing on other machines. Only a run that has a broker imports this package."""

from importlib.util import find_spec

from models.errors import WatchdeskError

if not (find_spec("celery") and find_spec("redis")):
    raise WatchdeskError(
        "Workers need Celery and Redis's client. Install Watchdesk with the extra [cluster], or remove the broker."
    )
