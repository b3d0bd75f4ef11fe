"""Exact methods: the formulations as printed, and a stronger model, both for CP-SAT."""
