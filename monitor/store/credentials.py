"""The tables of accounts, API tokens and sessions. A `key` is a name in folded case."""

from typing import Any

from monitor.store.log import Log

Row = tuple[Any, ...]


def accounts(log: Log) -> list[Row]:
    """Each one's name and role."""
    return log.db.execute("SELECT name, role FROM accounts ORDER BY key").fetchall()


def account(log: Log, key: str) -> Row | None:
    """Its name, role and password hash."""
    return _one(log, "SELECT name, role, password FROM accounts WHERE key = ?", key)


def add_account(log: Log, key: str, name: str, role: str, password_hash: str) -> None:
    _write(log, "INSERT INTO accounts VALUES (?, ?, ?, ?)", key, name, role, password_hash)


def set_password(log: Log, key: str, password_hash: str) -> None:
    """This also signs the account out everywhere."""
    with log.writing():
        _write(log, "UPDATE accounts SET password = ? WHERE key = ?", password_hash, key)
        _write(log, "DELETE FROM sessions WHERE account = ?", key)


def set_role(log: Log, key: str, role: str) -> None:
    _write(log, "UPDATE accounts SET role = ? WHERE key = ?", role, key)


def remove_account(log: Log, key: str) -> None:
    _write(log, "DELETE FROM accounts WHERE key = ?", key)


def tokens(log: Log) -> list[Row]:
    """Each one's name and role, and whether it writes."""
    return log.db.execute("SELECT name, role, writes FROM api_tokens ORDER BY key").fetchall()


def token(log: Log, sha256: str) -> Row | None:
    return _one(log, "SELECT name, role, writes FROM api_tokens WHERE sha256 = ?", sha256)


def add_token(log: Log, key: str, name: str, role: str, writes: bool, sha256: str) -> bool:
    """False if the name is taken."""
    return _write(log, "INSERT OR IGNORE INTO api_tokens VALUES (?, ?, ?, ?, ?)", key, name, role, writes, sha256)


def remove_token(log: Log, key: str) -> bool:
    return _write(log, "DELETE FROM api_tokens WHERE key = ?", key)


def session(log: Log, sha256: str) -> Row | None:
    """Its account's key, and when it was last used."""
    return _one(log, "SELECT account, used_at FROM sessions WHERE sha256 = ?", sha256)


def add_session(log: Log, sha256: str, key: str, at: float, *, forget_before: float) -> None:
    with log.writing():
        _write(log, "DELETE FROM sessions WHERE used_at < ?", forget_before)
        _write(log, "INSERT INTO sessions VALUES (?, ?, ?)", sha256, key, at)


def renew_session(log: Log, sha256: str, at: float) -> None:
    _write(log, "UPDATE sessions SET used_at = ? WHERE sha256 = ?", at, sha256)


def remove_session(log: Log, sha256: str) -> None:
    _write(log, "DELETE FROM sessions WHERE sha256 = ?", sha256)


def _one(log: Log, query: str, value: str) -> Row | None:
    row: Row | None = log.db.execute(query, (value,)).fetchone()
    return row


def _write(log: Log, statement: str, *values: object) -> bool:
    with log.writing() as db:
        return db.execute(statement, values).rowcount > 0
