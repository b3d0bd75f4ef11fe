"""Heuristics and tree search on integer arrays. Imports nothing from cpload, ortools or rich."""
