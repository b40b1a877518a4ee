"""The cost against searches through every choice."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from benchmarks.small_plans import cost_of, exhaustive, loads_for_less, price, small_network
from reportgen.calc.planning.cover import Cover
from reportgen.calc.planning.optimiser import cheapest
from tests.planning.helpers import plan_of, with_table


def random_cover(seed, rows, pipes):
    rng = np.random.default_rng(seed)
    cost = rng.uniform(1, 10, pipes)
    gain = (rng.random((rows, pipes)) < 0.5) * cost * rng.uniform(0.7, 1.3, (rows, pipes))
    need = gain.sum(axis=1) * rng.uniform(0.1, 0.7, rows)
    return gain, Cover(*np.nonzero(gain), gain[gain > 0], need, cost)


@pytest.mark.parametrize("seed", range(20))
def test_a_small_cover_is_the_cheapest_of_all(seed):
    gain, cover = random_cover(seed, 5, 12)
    sets = np.array(list(product([0, 1], repeat=12)))
    least = (sets @ cover.cost)[(sets @ gain.T >= cover.need).all(axis=1)].min()
    choice = cheapest(cover, thorough=True)
    assert (cover.cost[choice.chosen].sum(), choice.bound) == pytest.approx((least, least))


@pytest.mark.parametrize("seed", range(2))
def test_a_large_cover_is_near_its_bound_and_prints_nothing(seed, capfd):
    gain, cover = random_cover(seed, 8, 150)
    choice = cheapest(cover, thorough=True)
    spare = gain @ choice.chosen - cover.need
    assert (spare >= -1e-9).all()
    assert (gain[:, choice.chosen] > spare[:, None]).any(axis=0).all()
    assert choice.bound <= cover.cost[choice.chosen].sum() <= 1.03 * choice.bound
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("seed", "share"), [(19, 0.5), (33, 0.7)])
def test_a_short_budget_brings_nearly_as_much_load_to_the_norms_as_any_choice(seed, share, capfd):
    own, most = loads_for_less(seed, located=False, share=share)
    assert own >= 0.95 * most > 0
    assert capfd.readouterr() == ("", "")


@cache
def solved(seed, located):
    project, links = small_network(seed, located)
    return project, cost_of(plan_of(project)), *exhaustive(project, links, most=2 if located else 4)


@pytest.mark.parametrize(("seed", "located"), [(12, True), (19, False), (33, False), (59, True)])
def test_within_five_percent_of_every_choice_of_links_and_relaying(seed, located):
    _, own, least, _ = solved(seed, located)
    assert 0 < own <= 1.05 * least


@pytest.mark.parametrize(("seed", "located"), [(12, True), (19, False)])
def test_a_good_link_handed_in_as_a_measure_saves_little(seed, located):
    project, own, _, best_links = solved(seed, located)
    link = best_links[0]
    measure = link | {"action": "link", "year": 2026, "reserve": True}
    helped = plan_of(with_table(project, "measures", [measure]))
    assert helped.development.below.empty
    assert own <= 1.05 * (price(link) + cost_of(helped))
