"""Bounds that need the scenario itself: the LP relaxation, and plain causes of infeasibility."""
