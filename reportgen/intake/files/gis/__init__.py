"""Readers of GIS formats. Each gives a layer's fields, rows and shapes."""
