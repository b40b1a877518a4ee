"""What keeps a green mark honest: all that the chapter's conclusions set beside a pass."""

from dataclasses import replace
from typing import Any

import numpy as np

from reportgen.calc.arrays import Flags
from reportgen.calc.results import Results
from reportgen.calc.verdicts.judging import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.calc.whatif import State
from reportgen.calc.whatif.states import assess
from reportgen.chapter import russian
from reportgen.chapter.context.findings import findings_variable
from reportgen.chapter.context.plain import records
from reportgen.page.wording import Wording

_HEADLINES = {
    FAIL: "есть нарушения",
    CONDITIONAL: "с оговорками",
    NO_VERDICT: "оценено не все",
    PASS: "соответствует",
}


def at_true_ages(state: State) -> State:
    project = state.project if state.network else replace(state.project, segments=None)
    supply = state.network.supply if state.network else None
    return assess(project, replace(state.rules, age_cap=None), state.year, supply)


def below_norms(state: State) -> Flags:
    return ~state.consumers[["probability_ok", "availability_ok"]].to_numpy(bool).all(axis=1)


class Standing:
    """`aged` is the state at the pipes' true ages, where that changes a verdict.

    `rests_on_age_cap` marks the survey's consumers whose P and K pass only under the cap.
    """

    def __init__(self, results: Results, state: State, wording: Wording) -> None:
        self._results, self._wording = results, wording
        self._findings = findings_variable(results, None)
        self.aged = at_true_ages(state) if self._findings.worse_at_true_ages else None
        self.rests_on_age_cap = np.zeros(len(results.survey.consumers), bool)
        if self.aged:
            own = below_norms(self.aged) & ~below_norms(state)
            self.rests_on_age_cap[: len(own)] = own

    def caveats(self) -> list[str]:
        found, count = self._findings, len(self._findings.table.rows)
        whole = self._wording.survey
        said = list(found.prominent)
        if self.rests_on_age_cap.any():
            among = _among(int(self.rests_on_age_cap.sum()), whole.only_paths)
            more = " еще" * bool(whole.failed)
            said.append(f"При фактическом возрасте труб нормативы нарушены{more} {among}.")
        if whole and whole.rest_on_age_cap:
            said.append("В системах без схемы сети вывод зависит от ограничения возраста труб.")
        if found.log_excess or found.worse_by_log:
            said.append("По журналу отказов сети повреждаются чаще, чем принято в расчете.")
        if any(FAIL in (row.source.code, row.accidents.code) for row in found.table.rows):
            where = f" в {found.table.troubled} из {count} систем" * (count > 1)
            what = "источников" + " и аварий" * bool(self._results.scenarios)
            said.append(f"С учетом {what} есть нарушения{where}.")
        if found.weak_systems:
            said.append("Норматив для источника и сетей вместе выполнен не везде.")
        return said

    def systems(self) -> list[dict[str, Any]]:
        """The rows of the chapter's table of verdicts, in the survey's order."""
        rows: dict[tuple[str, str], list[Any]] = {}
        for row in self._findings.table.rows:
            rows.setdefault((row.name, row.operator), []).append(row)
        homes = self._results.survey.consumers["system_row"][self.rests_on_age_cap].value_counts()
        return [
            self._system(one, rows[one.name, one.operator].pop(0), int(homes.get(at, 0)))
            for at, one in enumerate(records(self._results.survey.systems))
        ]

    def _system(self, system: Any, row: Any, resting: int) -> dict[str, Any]:
        met, at = self._wording.met, "на" if row.basis == "paths" else "у"
        lines = []
        if self._wording.survey:
            lines.append(["Требования к сетям", row.network.code, met(row.network, at)])
            lines.append(["Требования категорий", row.category.code, met(row.category, at)])
        if self._results.scenarios:
            lines.append(["При авариях", row.accidents.code, met(row.accidents, "в")])
        if system.below_emergency:
            pipes = russian.counted(system.below_emergency, "участке", "участках", single="одном")
            lines.append(["Аварийная норма подачи", FAIL, f"нет на {pipes}"])
        lines.append(["Оценка источника", row.source.code, self._wording.grade(row.source)])
        if resting:
            text = f"нет{' еще' * bool(row.network.failed)} {at} {resting} из {row.network.of}"
            lines.append(["При фактическом возрасте труб", CONDITIONAL, text])
        worst = min((code for _, code, _ in lines), key=list(_HEADLINES).index)
        return {"standing": worst, "headline": _HEADLINES[worst], "lines": lines}


def _among(count: int, on_paths: bool) -> str:
    if on_paths:
        return "на " + russian.counted(count, "пути", "путях", single="одном")
    return "у " + russian.counted(count, "потребителя", "потребителей", single="одного")
