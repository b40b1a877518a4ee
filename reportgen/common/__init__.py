"""Small helpers that know nothing of heat supply."""
