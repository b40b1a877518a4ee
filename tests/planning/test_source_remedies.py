"""The remedies for a source's two criteria, competing on cost."""

import pytest

import reportgen
from tests.factories import project_of
from tests.planning.helpers import listed


def plan_for(source=(), repair_h=24, stops=None, prices=None, **plan):
    """Four boilers of 2 Gcal/h and a load of 5. At −31 °C it is due 87.2 %, or 4.36 Gcal/h."""
    project = project_of(
        {"horizon_year": 2030, "plan": plan},
        sources=[{"id": "К", "load_gcal_h": 5, "losses_gcal_h": 0.5} | dict(source)],
        boilers=[{"source": "К", "capacity_gcal_h": 2, "count": 4, "repair_h": repair_h}],
        source_failures=stops and [{"source": "К", "date": "2024-01-15"} | own for own in stops],
        work_prices=prices and [{"kind": kind, "rub": rub} for kind, rub in prices.items()],
    )
    return reportgen.assess(project).plan


# 6 − 1.8 leaves 0.16 Gcal/h too little. Over 5,304 h at 2,000 roubles that is 1.7 million a year.
@pytest.mark.parametrize(
    ("losses_rub", "prices", "kind"),
    [
        (40e6, None, "losses"),
        (45e6, None, "boiler"),
        (None, None, "boiler"),
        (40e6, {"boiler": 15e6}, "boiler"),
        (45e6, {"boiler": 25e6}, "losses"),
    ],
)
def test_lower_losses_compete_with_a_boiler(losses_rub, prices, kind):
    source = {"losses_gcal_h": 1.8, "loss_reduction_cost_rub": losses_rub}
    plan = plan_for(source, prices=prices, tariff=2000)
    assert (listed(plan, "kind"), plan.closure.remaining) == ([(kind,)], [])


def test_a_slow_repair_is_shortened_unless_a_boiler_is_cheaper():
    slow = {"source": {"losses_gcal_h": 1.3}, "repair_h": 72}
    assert listed(plan_for(**slow), "kind", "amount") == [("repair", 54)]
    dear = plan_for(**slow, prices={"repair": 9e6, "boiler": 4e6})
    assert listed(dear, "kind", "cost_rub") == [("boiler", 8e6)]


def test_only_the_reserve_against_a_stop_that_matters_is_in_the_first_queue():
    stops = [{"cause": "fuel", "repair_h": 20}, {"cause": "power", "repair_h": 1}]
    plan = plan_for({"reserve_fuel": False, "reserve_power": False}, stops=stops)
    assert listed(plan, "kind", "cause") == [("fuel", "stops")]
    assert [work.kind for work in plan.recommended] == ["power"]
    assert (plan.closure.remaining, plan.closure.systems["К"].meets_from) == ([], 2026)


def test_a_work_that_the_budget_does_not_reach_leaves_its_breach():
    plan = plan_for({"losses_gcal_h": 1.8}, prices={"boiler": 10e6}, annual_budget=3e6)
    assert (plan.programme.works, plan.programme.needed_budget) == ([], 4e6)
    assert [(o.breach.criterion, o.reason) for o in plan.closure.remaining] == [
        ("boiler_out", "budget")
    ]
    assert plan.closure.systems["К"].meets_from is None
