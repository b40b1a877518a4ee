"""The request for data: what to ask each operator, and what the answers have settled."""
