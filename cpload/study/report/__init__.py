"""The figures as tables, charts and words."""
