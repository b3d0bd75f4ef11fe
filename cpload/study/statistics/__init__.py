"""What the runs say, as figures."""
