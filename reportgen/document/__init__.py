"""The document tree and its numbering. Knows nothing of heat."""
