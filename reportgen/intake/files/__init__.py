"""Bytes to grids of cells, with one reader for each format."""
