"""The reliability of every consumer of a whole network, rings included.

tables → topology (systems, sections) → normal state → ring failures → Supply → NetworkReliability.
"""

from reportgen.calc.network.assessment import NetworkReliability, assess_network
from reportgen.calc.network.supply import Supply, check_hydraulics, solve_supply

__all__ = ["NetworkReliability", "Supply", "assess_network", "check_hydraulics", "solve_supply"]
