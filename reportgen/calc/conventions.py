"""Whether the verdicts survive the other conventions that published chapters use."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.statistics import fitted_rules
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
    backed = consumers["backup"]
    consumers = consumers.assign(**{name: consumers[name] | backed for name in verdicts})
    adopted_verdicts = adopted.consumers[verdicts].to_numpy() | backed.to_numpy()[:, None]
    differs = consumers[verdicts].to_numpy() != adopted_verdicts
    exposed = consumers if backed.all() else consumers[~backed]
    return Convention(
        changed,
        found.rules,
        exposed["probability"].min(),
        exposed["availability"].min(),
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
    if rules.rate_from_log:
        # The log's λ₀ is per pipe: counting the pipes otherwise changes it and not the result.
        del others["pipes"]
        # It is also net of ageing, so another age cap gives another λ₀ from the same failures.
        others["age_cap"] = fitted_rules(project, others["age_cap"]) or others["age_cap"]
        others["rate"] = rules.with_default_rate()
    elif own := fitted_rules(project, rules):
        others["rate"] = own
    return others
