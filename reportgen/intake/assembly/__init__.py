"""Runs completion, geometry, linking and the checks in their order."""
