"""The project and its one schema: names, Russian titles, units and hints."""
