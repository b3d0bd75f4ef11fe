"""The problem as people know it: a scenario, a checked plan, and the formulation as printed."""
