"""Layout decisions that both formats share, so that their pages agree. Lengths are in points."""
