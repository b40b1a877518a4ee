"""Document and Results to files."""
