"""Heat sources, after Kikot, Kiriukhin and Shimanskaya. Numbers in brackets are their formulas."""
