"""Finding the settings and the tables among a project's files."""
