"""The facts behind the prescribed proposals."""

from reportgen.calc.proposals.summary import Proposals, derive_proposals
from reportgen.calc.proposals.tanks import COLD_WATER_TEMP, HOT_WATER_TEMP

__all__ = ["COLD_WATER_TEMP", "HOT_WATER_TEMP", "Proposals", "derive_proposals"]
