"""The requests for data that the page offers, and the ones that have come back."""

from typing import Any

from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.request.letters import ConclusionSummary, conclusion_summaries, letters
from reportgen.request.returned import CONCLUSIONS, read_returned
from reportgen.request.workbook import request_workbook
from reportgen.request.writing import summary


def requests_view(session: Session) -> list[dict[str, str]]:
    return [
        {"file": letter.file, "operator": letter.operator, "summary": summary(letter)}
        for letter in letters(session.overview().results)
    ]


def request_file(session: Session, name: str) -> bytes:
    for letter in letters(session.overview().results):
        if letter.file == name:
            return request_workbook(letter)
    raise Refusal("Данные изменились, и такого запроса больше нет. Обновите страницу.", 404)


def returned_view(session: Session) -> list[dict[str, Any]]:
    """For each returned request in the project, what has changed since it was written.

    Nothing is calculated unless the project holds a returned request.
    """
    if not (returned := read_returned(session.inputs())):
        return []
    now = conclusion_summaries(session.overview().results)
    return [
        {
            "file": one.file,
            "answers": one.answers,
            "table_rows": one.table_rows,
            "changed": [
                [
                    system,
                    _what_changed(then, now[system]),
                    CONCLUSIONS[now[system].overall],
                    now[system].overall,
                ]
                for system, then in one.conclusions.items()
                if now.get(system, then) != then
            ],
            "conditional": [
                name
                for name, own in now.items()
                if name in one.conclusions and own.overall == "conditional"
            ],
        }
        for one in returned
    ]


def _what_changed(then: ConclusionSummary, now: ConclusionSummary) -> str:
    changes = {
        f"было: {CONCLUSIONS[then.overall]}": then.overall != now.overall,
        f"нарушений было {then.breaches}, стало {now.breaches}": then.breaches != now.breaches,
        f"оговорок было {then.caveats}, стало {now.caveats}": then.caveats != now.caveats,
    }
    return "; ".join(text for text, has_changed in changes.items() if has_changed)
