"""Run methods on lines, here or on a cluster, and keep a row for each run."""
