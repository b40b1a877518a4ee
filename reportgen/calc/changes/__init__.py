"""What changed since the previous scheme."""
