"""What the network calculation tells the user."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Ints
from reportgen.calc.network.system import System
from reportgen.model.findings import Assumption, Problem
from reportgen.model.shared_assumptions import DETACHED_SEGMENTS
from reportgen.problems import BuildError

_LISTED = 5

_CARRIES_DESIGN_FLOW = "сеть пропускает расчетный расход воды"
SHORT_HEAD = Assumption(
    "short_head",
    "По расчету заданного напора не хватает для расчетных расходов в тупиковой части "
    "сети. Принято, что в нормальном режиме потребители получают теплоту полностью.",
    needs="уточненные диаметры, нагрузки и напор источника",
    condition=_CARRIES_DESIGN_FLOW,
)
HIGH_HEAD = Assumption(
    "high_head",
    "Для расчетных расходов нужен неправдоподобно большой напор. Принято, что источник "
    "его создает и в нормальном режиме потребители получают теплоту полностью.",
    needs="напор источника, уточненные диаметры и нагрузки",
    condition=_CARRIES_DESIGN_FLOW,
)


def _quoted(names: Sequence[str]) -> str:
    listed = ", ".join(f"«{name}»" for name in names[:_LISTED])
    return f"{listed} и еще {len(names) - _LISTED}" if len(names) > _LISTED else listed


def _figure(value: float) -> str:
    return f"{value:.1f}".replace(".", ",").replace("-", "−")


def _pipe(system: System, pipe: int) -> str:
    start, end = system.node_names[[system.start[pipe], system.end[pipe]]]
    return f"«{system.pipe_ids[pipe]}» ({start} – {end})"


def _network(system: System) -> str:
    owner = "источника" if len(system.source_names) == 1 else "источников"
    return f"сети {owner} {_quoted(system.source_names)}"


def _steepest(system: System, pipes: Ints) -> str:
    if not len(pipes):
        return ""
    listed = ", ".join(_pipe(system, pipe) for pipe in pipes[:_LISTED])
    return f" Наибольшие удельные потери напора – на участках: {listed}."


def unfed_consumers(consumers: pd.DataFrame, by_reserve: Flags) -> list[Problem]:
    return [
        Problem(
            "Потребитель не связан с источником",
            f"Потребитель «{row.name}» (номер {row.id}, узел «{row.node}») "
            + (
                "связан с источником только через резервную перемычку, а она нормально закрыта."
                if reserve
                else "не связан ни с одним источником."
            ),
            "Снимите отметку «Резервная перемычка» с участка, который его питает."
            if reserve
            else "Проверьте имя узла, отметки об отключении участков "
            "и добавьте недостающие участки отопительной сети.",
        )
        for row, reserve in zip(consumers.itertuples(), by_reserve, strict=True)
    ]


def detached_segments(ids: Sequence[str]) -> tuple[Problem, ...]:
    problem = Problem(
        "Участки не связаны с источником",
        f"В расчет надежности не вошли участки, не связанные с источниками: {_quoted(ids)}.",
        "Если они действующие, проверьте имена узлов.",
        "warning",
        assumption=replace(DETACHED_SEGMENTS, subjects=tuple(ids)),
    )
    return (problem,) if ids else ()


def no_head(system: System, node: int, head_m: float, steepest: Ints, on_ring: bool) -> Problem:
    return Problem(
        "Не хватает напора в кольцевой сети" if on_ring else "Не хватает напора в тупиковой сети",
        f"В {_network(system)} при расчетных расходах заданного напора не хватает: в узле "
        f"«{system.node_names[node]}» получается {_figure(head_m)} м."
        + _steepest(system, steepest),
        "Проверьте диаметры, нагрузки, температурный график и напор источника.",
        "error" if on_ring else "warning",
        assumption=replace(SHORT_HEAD, subjects=tuple(system.source_names)),
    )


def high_head(system: System, head_m: float, steepest: Ints) -> Problem:
    return Problem(
        "Слишком большой расчетный напор",
        f"Напор в {_network(system)} не задан, а для расчетных расходов он должен составлять "
        f"{_figure(head_m)} м." + _steepest(system, steepest),
        "Проверьте диаметры, нагрузки и температурный график или задайте напор источника.",
        "warning",
        assumption=replace(HIGH_HEAD, subjects=tuple(system.source_names)),
    )


def short_capacity(system: System, sources: Flags, load_gcal_h: float) -> Problem:
    capacity = system.capacity_gcal_h[sources].sum()
    covered = np.floor(1000 * capacity / load_gcal_h) / 10
    return Problem(
        "Мощность источника меньше нагрузки",
        f"Мощность за вычетом потерь в сетях покрывает {_figure(covered)} % нагрузки "
        f"потребителей уже в нормальном режиме: {_quoted(system.source_names[sources])}. "
        "Этот дефицит снижает подачу теплоты при каждом отказе кольцевого участка.",
        "Проверьте мощность, потери и нагрузки.",
        "warning",
        assumption=Assumption(
            "short_capacity",
            "Мощность источников за вычетом потерь меньше нагрузки уже в нормальном режиме. "
            "Дефицит учтен при каждом отказе кольцевого участка.",
            tuple(system.source_names[sources]),
            needs="уточненные мощность, потери и нагрузки",
        ),
    )


def not_converged(system: System, failed: Sequence[int], worst_pipe: int | None) -> BuildError:
    """Word the error for a solution that did not converge.

    `worst_pipe` is the pipe furthest from balance, or None if that edge is not a pipe.
    """
    state = "".join(f" Отключен участок {_pipe(system, pipe)}." for pipe in failed)
    worst = (
        ""
        if worst_pipe is None
        else f" Наибольшая невязка – на участке {_pipe(system, worst_pipe)}."
    )
    return BuildError(
        f"Гидравлический расчет {_network(system)} не сошелся.{state}{worst} "
        "Проверьте длины, диаметры и напоры насосных в этой части сети."
    )
