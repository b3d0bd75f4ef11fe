"""Spreadsheets, read in three stages: `cells`, `roles`, `scenario`. Each imports only from those before it.

`vocabulary` holds the words and the keys for all three, and for the `writer`.
"""
