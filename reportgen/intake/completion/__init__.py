"""Each table on its own: stand-ins folded into their columns, and what a row must have."""
