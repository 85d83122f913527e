"""The record of what the reader did to a file."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Account:
    notes: list[str] = field(default_factory=list)  # sentences on what was decided
    warnings: list[str] = field(default_factory=list)  # sentences on what the user should check
    skipped: Counter[str] = field(default_factory=Counter)  # rows, by the reason

    def copy(self) -> "Account":
        return Account(list(self.notes), list(self.warnings), Counter(self.skipped))

    def reasons(self) -> str:
        return ", ".join(f"{count:,} {reason}" for reason, count in self.skipped.items() if count) or "none"


def listed(names: list[str], most: int = 30) -> str:
    """Names in quotation marks, for a message."""
    text = ", ".join(repr(name[:60]) for name in names[:most])
    if len(names) > most:
        return f"{text} and {len(names) - most:,} more"
    return text
