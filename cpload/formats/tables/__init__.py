"""Spreadsheets, read in three stages: `cells`, `roles`, `scenario`. Each imports only from those before it.

`vocabulary` holds the words and the keys for all three, and for the `writer`. `hints` holds the words
that only tip the balance, where the content of a table leaves a choice.
"""
