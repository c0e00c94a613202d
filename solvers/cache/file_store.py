"""The cache as files in a folder that only the server's user can write."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .store import Release, Store, nothing_to_release

#: Eviction makes this much room, so that the folder is seldom listed.
_AFTER_EVICTION = 0.8


class FileStore(Store):
    def _folder(self) -> Path:
        """Made again if it was deleted, and refused if it is someone else's."""
        folder = Path(self.location)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid"):
            status = folder.stat()
            if status.st_uid != os.getuid() or status.st_mode & 0o1000:
                raise PermissionError(f"{folder} is shared with, or belongs to, another user")
            if status.st_mode & 0o077:
                folder.chmod(status.st_mode & 0o700)
        return folder

    def get(self, key: str) -> bytes | None:
        try:
            path = self._folder() / f"{key}.result"
            entry = path.read_bytes()
        except OSError:
            return None
        with suppress(OSError):
            os.utime(path)  # Eviction takes the least recently used.
        return entry

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if len(value) > self.limit / 4:
            return False
        try:
            folder = self._folder()
            # One writer at a time, so that a burst cannot overshoot the limit.
            with FileLock(folder / "write.lock", timeout=2, mode=0o600):
                self._reserve(folder, len(value))
                partial = folder / "entry.partial"
                try:
                    partial.write_bytes(value)
                    partial.replace(folder / f"{key}.result")
                finally:
                    partial.unlink(missing_ok=True)
        except OSError as error:
            self.report(error)
            return False
        return True

    def _reserve(self, folder: Path, size: int) -> None:
        """Keep a running total, which errs on the high side and is renewed by each eviction."""
        # Written in place: to empty a file first makes some file systems go to the disk.
        with open(os.open(folder / "total", os.O_RDWR | os.O_CREAT, 0o600), "r+b", 0) as ledger:
            written = ledger.read()
            total = int(written) if written.isdigit() and len(written) < 20 else self.limit
            if total > self.limit - size - 32:
                total = self._evict(folder, size)
            ledger.seek(0)
            if ledger.write(b"%016d" % (total + size)) < len(written):
                ledger.truncate()

    def _evict(self, folder: Path, size: int) -> int:
        """Make room for `size` more, and give the total that is left."""
        entries = [(path.stat(), path) for path in folder.glob("*.result")]
        total = sum(status.st_size for status, _ in entries)
        for status, path in sorted(entries, key=lambda entry: entry[0].st_mtime):
            if total + size <= _AFTER_EVICTION * self.limit:
                break
            path.unlink(missing_ok=True)
            total -= status.st_size
        return total

    def try_lock(self, key: str) -> Release | None:
        """The system frees the lock of a killed worker. Keys share 4096 lock files."""
        try:
            lock = FileLock(self._folder() / f"{key[:3]}.lock", mode=0o600)
            lock.acquire(blocking=False)
        except Timeout:
            return None
        except OSError as error:
            self.report(error)
            return nothing_to_release
        return lock.release
