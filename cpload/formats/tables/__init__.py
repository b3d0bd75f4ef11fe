"""Spreadsheets: bytes -> sheets of cells -> tables with known columns -> a scenario."""
