"""What a table or a setting can point at."""

from functools import cached_property

import pandas as pd

from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.linking.ids import Directory, directory_of
from reportgen.intake.tables.table import Tables
from reportgen.intake.text import Suggester

DANGLING = "Неверная ссылка"


class Targets:
    """Each directory is built when it is first asked for."""

    def __init__(self, tables: Tables, houses: BoilerHouses, suggest: Suggester) -> None:
        self.tables, self.suggest, self._houses = tables, suggest, houses
        self._pipe_tables = [tables[name] for name in ("segments", "paths") if name in tables]
        self.has_scheme = "segments" in tables and bool(tables["segments"].given("from").any())

    @cached_property
    def pipes(self) -> Directory:
        directory = None
        for table in self._pipe_tables:
            directory = directory_of(table.name, table, self.suggest, directory)
        return directory or directory_of("segments", None, self.suggest)

    @cached_property
    def diameters(self) -> pd.Series:
        return (
            pd.concat(table.frame for table in self._pipe_tables)
            .groupby("id")["diameter_mm"]
            .first()
        )

    @cached_property
    def sources(self) -> Directory:
        return directory_of("sources", self.tables.get("sources"), self.suggest)

    @cached_property
    def routes(self) -> Directory:
        name = "consumers" if "consumers" in self.tables or "paths" not in self.tables else "paths"
        directory = directory_of(name, self.tables.get("consumers"), self.suggest)
        if "paths" in self.tables:
            for _, path, consumer in self.tables["paths"].rows("path", "consumer"):
                directory.add(path, "", (), (consumer,))
        return directory

    def find_source(self, text: str) -> list[str]:
        """By its id or name, else by any spelling of the name."""
        if "sources" not in self.tables:
            return []
        ids = self.tables["sources"].frame["id"]
        return self.sources.find(text) or [ids[row] for row in self._houses.find(text)]

    def stands_on_pipes(self, source: str) -> bool:
        """Whether the table of segments describes this source's network."""
        sources, segments = self.tables["sources"].frame, self.tables["segments"].frame
        own = sources[sources["id"] == source]
        pipes = segments[segments["system"].isin(own["system"])]
        return bool(
            (pipes["from"] == "").any()
            or pipes[["from", "to"]].isin(set(own["node"])).any(axis=None)
        )
