"""Where the settings were written, so that each fault is tied to its row."""

from dataclasses import dataclass, field
from typing import Literal

from reportgen.intake.cells import values
from reportgen.intake.settings.entries import Entry
from reportgen.model.findings import Assumption, Mend, Problem
from reportgen.model.settings import SETTINGS

_WRONG = "Неверный параметр"


@dataclass
class SettingsSource:
    """Where the settings were written, and which of them have been refused."""

    file: str
    sheet: str
    problems: list[Problem]
    entries: dict[str, Entry] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)

    def report(
        self,
        name: str,
        message: str,
        advice: str,
        kind: str = _WRONG,
        severity: Literal["error", "warning", "note"] = "error",
        assumption: Assumption | None = None,
    ) -> None:
        setting, entry = SETTINGS[name], self.entries.get(name)
        label = f"«{setting.title}»" + ("" if self.sheet else f" ({setting.path})")
        is_plain = entry and not isinstance(entry.value, list | dict)
        self.problems.append(
            Problem(
                *(kind, f"Параметр {label}: {message}", advice, severity, self.file, self.sheet),
                row=entry.row if entry else None,
                value=values.shown(entry.value) if entry and is_plain else "",
                assumption=assumption,
                mend=Mend(setting.path),
            )
        )
        if severity == "error":
            self.refused.add(name)
