"""The token that lets visitors in, kept over a restart so that their open pages come back."""

import hashlib
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from jupyter_core.paths import jupyter_runtime_dir, secure_write

KEPT_FOR = 3600.0  # Seconds after the server last ran. Tomorrow's room gets a new token.
_CLEAR_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_LENGTH = 16  # Eighty bits.


class KeptToken:
    """The token of the last server on this port, if it ran lately, or else a new one.

    Its file is for this user alone. If it cannot be written, the token lasts only for this run.
    """

    def __init__(self, port: int) -> None:
        self._file = _file_for(port)
        self.text = self._recent() or _new_token()
        with suppress(OSError, RuntimeError):
            self._file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with secure_write(str(self._file)) as file:
                file.write(self.text)

    def keep(self) -> None:
        """Call this now and then while the server runs, since a crash gives no warning."""
        with suppress(OSError):
            os.utime(self._file)

    def _recent(self) -> str:
        with suppress(OSError, UnicodeError):
            age = time.time() - self._file.stat().st_mtime
            text = self._file.read_text(encoding="ascii")
            if abs(age) < KEPT_FOR and len(text) == _LENGTH and set(text) <= set(_CLEAR_LETTERS):
                return text
        return ""


def forget_token(port: int) -> None:
    """Once the host has chosen another, it must never come back."""
    with suppress(OSError):
        _file_for(port).unlink()


def _file_for(port: int) -> Path:
    return Path(jupyter_runtime_dir()) / f"agecomp-token-{port}"


def _new_token() -> str:
    """In letters that are not mistaken for each other when read off a screen."""
    return "".join(secrets.choice(_CLEAR_LETTERS) for _ in range(_LENGTH))


def cookie_secret(token: str) -> bytes:
    """So a visitor's cookie is good for just as long as the token that earned it."""
    return hashlib.pbkdf2_hmac("sha256", token.encode(), b"agecomp cookies", 50_000)
