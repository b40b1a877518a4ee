"""What the calculation would say of the data, as far as it is found without solving a failure."""

from reportgen.calc.network import check_hydraulics
from reportgen.calc.network.topology import build_topology
from reportgen.calc.rules import stated_rules
from reportgen.calc.scenarios.accidents import stray_elements
from reportgen.calc.sources.gathering import gather
from reportgen.calc.statistics import failure_statistics, log_assumptions, rules_from_log
from reportgen.model.findings import Problem, record
from reportgen.model.project import Project


def data_problems(project: Project) -> list[Problem]:
    """Return the errors and warnings that the calculation finds beyond those of reading."""
    stated = stated_rules(project)
    rules = rules_from_log(stated, project.settings, failure_statistics(project, stated))
    problems = [] if project.segments is None else list(check_hydraulics(project))
    sound = all(problem.severity != "error" for problem in problems)
    if sound and project.segments is not None and project.scenarios is not None:
        problems += stray_elements(project.scenarios, build_topology(project, rules))
    entries = list(log_assumptions(project, rules))
    if project.sources is not None and project.source_failures is not None:
        entries += [entry for one in gather(project, project.sources) for entry in one.assumptions]
    return problems + [warning for entry in record(entries) for warning in entry.warnings]
