"""Project to Results. No I/O and no prose."""
