"""Show a result: on the console, as a page, or as a table. Nothing here solves or reads."""
