"""Linking the sheets with the corrections in force.

A correction names its object by a system and an id, which only linking can tell. So a copy of the
sheets is linked first, as the files have them; the corrections are then laid over the original.
"""

from copy import deepcopy
from dataclasses import dataclass, field

from reportgen.intake.assembly.join import Joined, join
from reportgen.intake.corrections.applying import apply_corrections, refuse_unclear_confirmations
from reportgen.intake.corrections.objects import Objects, Row
from reportgen.intake.finding.correction_rows import Correction
from reportgen.intake.finding.discovery import Input
from reportgen.intake.tables.table import Table, Tables


@dataclass
class Names:
    """What corrections call the rows. These names do not depend on the corrections themselves.

    `twins` maps each sheet's table to the one that was linked into `tables` without corrections.
    """

    twins: dict[Table, Table]
    tables: Tables
    _objects: dict[str, Objects] = field(default_factory=dict)

    def objects(self, table: str) -> Objects:
        if table not in self._objects:
            self._objects[table] = Objects(table, list(self.twins.values()), self.tables)
        return self._objects[table]

    def of(self, row: Row) -> tuple[str, str]:
        """The row's system and object."""
        objects, twin = self.objects(row.part.name), Row(self.twins[row.part], row.number)
        return objects.system(twin), objects.name(twin)


def join_corrected(given: Input, corrections: list[Correction]) -> tuple[Joined, Names]:
    parts = _parts(given)
    refuse_unclear_confirmations(corrections)
    if not (corrections := [one for one in corrections if not one.is_confirmation]):
        joined = join(given)
        return joined, Names({part: part for part in parts}, dict(joined.tables))
    grids = [part.grid for part in parts] + [sheet.grid for sheet in given.sheets]
    trial = deepcopy(given, {id(grid): grid for grid in grids if grid})
    twins = dict(zip(parts, _parts(trial), strict=True))
    names = Names(twins, join(trial).tables)
    apply_corrections(corrections, names.objects, {twin: part for part, twin in twins.items()})
    return join(given), names


def _parts(given: Input) -> list[Table]:
    return [part for sheet in given.sheets for part in sheet.parts]
