"""Whether the verdicts survive the other conventions that published chapters use."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import DEFAULT_FAILURE_RATE, NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.statistics.log import observe
from reportgen.calc.statistics.own_rate import own_rate
from reportgen.model.project import Project


@dataclass(frozen=True)
class Convention:
    """`changed` names the one rule that differs from the adopted ones; "" for those themselves."""

    changed: str
    rules: Rules
    min_probability: float
    min_availability: float
    below_probability: int
    below_availability: int
    changed_verdicts: int


def compare_conventions(
    project: Project, adopted: Reliability, assess: Callable[[Rules], Reliability]
) -> list[Convention]:
    others = _other_rules(project, adopted.rules)
    return [_summarise("", adopted, adopted)] + [
        _summarise(changed, assess(rules), adopted) for changed, rules in others.items()
    ]


def _summarise(changed: str, found: Reliability, adopted: Reliability) -> Convention:
    consumers, verdicts = found.consumers, ["probability_ok", "availability_ok"]
    differs = consumers[verdicts].to_numpy() != adopted.consumers[verdicts].to_numpy()
    return Convention(
        changed,
        found.rules,
        consumers["probability"].min(),
        consumers["availability"].min(),
        int((~consumers["probability_ok"]).sum()),
        int((~consumers["availability_ok"]).sum()),
        int(differs.any(axis=1).sum()),
    )


def _other_rules(project: Project, rules: Rules) -> dict[str, Rules]:
    others = {
        "age_cap": replace(rules, age_cap=None if rules.age_cap else NORMATIVE_LIFE_YEARS),
        "pipes": replace(rules, pipes=3 - rules.pipes),
        "method": replace(rules, method="gradations" if rules.method == "markov" else "markov"),
    }
    observed = observe(project)
    if observed is None:
        return others
    own = own_rate(observed, rules)
    if rules.rate_from_log:
        # The log's λ₀ is per pipe: counting the pipes otherwise changes it and not the result.
        del others["pipes"]
        # It is also net of ageing, so another age cap gives another λ₀ from the same failures.
        refitted = own_rate(observed, others["age_cap"])
        assert refitted is not None
        others["age_cap"] = replace(others["age_cap"], base_rate=refitted.value)
        others["rate"] = replace(rules, base_rate=DEFAULT_FAILURE_RATE, rate_from_log=False)
    elif own and own.usable:
        others["rate"] = replace(rules, base_rate=own.value, rate_from_log=True)
    return others
