"""Grids to typed tables: which table a sheet holds, its header, its rows and its columns."""
