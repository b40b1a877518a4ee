"""Reads last year's results.json."""

import json
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from reportgen.calc.statistics import all_pipes
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.model.stored import RESULTS_FORMAT, StoredResults
from reportgen.problems import InputError

_KIND = "Результаты прошлого года"
_WHICH_FILE = "Укажите файл results.json, записанный программой при прошлой актуализации."


def with_previous(project: Project, path: Path | None) -> Project:
    """Attach last year's results to the project, from `path` or else from its own setting."""
    if path is None:
        if not project.settings.previous:
            return project
        path = (project.folder or Path()) / project.settings.previous.replace("\\", "/")
    if path.is_dir():
        path /= "results.json"
    base_year = project.settings.base_year
    stored = read_results(path)
    if stored.base_year == base_year:
        stored = _archived_copy(path, base_year) or stored
    if stored.base_year is not None and stored.base_year > base_year:
        message = f"Это результаты за {stored.base_year} год, а базовый год проекта – {base_year}."
        raise _refusal(path, message)
    doubts = []
    if stored.base_year == base_year:
        doubts.append(f"Это результаты за тот же {base_year} год.")
    if stored.municipality not in ("", project.settings.municipality):
        doubts.append(f"В файле другое муниципальное образование: {stored.municipality}.")
    advice = "Проверьте, тот ли это файл."
    warnings = [Problem(_KIND, doubt, advice, "warning", file=str(path)) for doubt in doubts]
    if _has_stopped_ageing(project, stored):
        message = "Срок эксплуатации участков остался прошлогодним: они выглядят переложенными."
        advice = "Увеличьте его или укажите вместо него год прокладки."
        warnings.append(Problem(_KIND, message, advice, "warning", file=str(path)))
    return replace(project, previous=stored, warnings=(*project.warnings, *warnings))


def _has_stopped_ageing(project: Project, stored: StoredResults) -> bool:
    """Whether most pipes given by their age have the very age that they had last time."""
    pipes = all_pipes(project)
    base_year = project.settings.base_year
    if pipes is None or stored.base_year is None or stored.base_year == base_year:
        return False
    before = {pipe.id: stored.base_year - pipe.year for pipe in stored.segments or ()}
    by_age = pipes[pipes["year"] == base_year - pipes["age_years"]]
    return bool((by_age["id"].map(before) == by_age["age_years"]).mean() > 0.5)


def read_results(path: Path) -> StoredResults:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise _refusal(path, "Файл не найден или не читается.") from error
    except (ValueError, RecursionError) as error:
        raise _refusal(path, "Файл поврежден или не является файлом JSON.") from error
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > RESULTS_FORMAT:
        message = f"Файл записан более новой программой (формат {version})."
        raise _refusal(path, message, "Обновите reportgen.")
    try:
        return StoredResults.model_validate(content)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"])) or "format"
        raise _refusal(path, f"В файле отсутствует или искажен ключ «{key}».") from error


def _archived_copy(path: Path, base_year: int) -> StoredResults | None:
    """Read the latest results-<year>.json before `base_year`, which this year's first
    build kept.
    """
    copies = path.parent.glob("results-[0-9][0-9][0-9][0-9].json")
    earlier = sorted(copy for copy in copies if int(copy.stem[-4:]) < base_year)
    return read_results(earlier[-1]) if earlier else None


def _refusal(path: Path, message: str, advice: str = _WHICH_FILE) -> InputError:
    return InputError([Problem(_KIND, message, advice, file=str(path))])
