"""Runs a build: the stages in order, the helper process, and last year's files."""
