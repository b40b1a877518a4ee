"""The tables joined to each other: systems, names, nodes, ids and references."""
