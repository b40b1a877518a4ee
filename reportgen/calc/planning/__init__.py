"""What to do by the horizon: forecast, replacement plan, redundancy and remedies."""
