"""Random lines: a recipe in, a scenario out."""
