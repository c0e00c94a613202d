"""What an export gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    #: What the person should know about it.
    note: str = ""
