"""Who may use a dashboard that is shared with the room: the host, and guests with the passcode."""

import hmac
import os
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

PASSCODE_VARIABLE = "QUEUEMAP_PASSCODE"
SHORTEST_PASSCODE = 6
Role = Literal["host", "guest"]

_FREE_GUESSES_FOR_THE_ROOM = 30
_LONGEST_WAIT_SECONDS = 60


def new_passcode() -> str:
    """Eight characters that cannot be mistaken for one another on a projector."""
    return "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(8))


def host_key(folder: Path) -> str:
    """The host's secret. It is kept, so that the host's tabs outlive a restart."""
    file = folder / "host-key"
    if not file.exists() or not file.read_text("ascii").strip():
        with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT, 0o600), "w") as out:
            out.write(secrets.token_urlsafe(24))
    return file.read_text("ascii").strip()


@dataclass
class Door:
    """Each wrong guess doubles the wait at its address; many of them slow the whole room."""

    passcode: str
    host_key: str
    clock: Callable[[], float] = time.monotonic
    _wrong: dict[str, tuple[int, float]] = field(default_factory=dict)
    _recent: list[float] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def ticket(self, role: Role) -> str:
        """What a browser keeps as proof of its role. A new passcode voids the guests' tickets."""
        claim = role if role == "host" else f"guest {self.passcode}"
        return hmac.new(self.host_key.encode(), claim.encode(), "sha256").hexdigest()

    def role_of(self, ticket: str) -> Role | None:
        roles: tuple[Role, ...] = ("host", "guest")
        return next((role for role in roles if _same(ticket, self.ticket(role))), None)

    def is_host_key(self, key: str) -> bool:
        return _same(key, self.host_key)

    def seconds_to_wait(self, address: str) -> float:
        now = self.clock()
        lately = [moment for moment in self._recent if moment > now - _LONGEST_WAIT_SECONDS]
        room = lately[-1] + 2 if len(lately) >= _FREE_GUESSES_FOR_THE_ROOM else now
        return max(self._wrong.get(address, (0, now))[1], room, now) - now

    def admits(self, guess: str, address: str) -> bool:
        """A guess made before the wait is over is refused unread, even if it is right."""
        with self._lock:
            if self.seconds_to_wait(address) > 0:
                return False
            if _same(guess.strip().lower(), self.passcode.strip().lower()):
                self._wrong.pop(address, None)
                return True
            wrong, now = self._wrong.get(address, (0, 0.0))[0] + 1, self.clock()
            self._wrong[address] = wrong, now + min(2 ** min(wrong, 6), _LONGEST_WAIT_SECONDS)
            self._recent = [*self._recent[-_FREE_GUESSES_FOR_THE_ROOM:], now]
            return False


def _same(first: str, second: str) -> bool:
    return hmac.compare_digest(first.encode(errors="replace"), second.encode(errors="replace"))
