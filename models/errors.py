"""The exceptions that are shown to a user as they stand."""


class WatchdeskError(Exception):
    """Something a user can mend. The message is one line that names the cause and the remedy."""


class StalePageError(WatchdeskError):
    """Someone else has changed what a person was looking at, so their own change was not made."""
