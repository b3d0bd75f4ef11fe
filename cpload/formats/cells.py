"""Keep text as text in a CSV file, which has no way to say that =1+1 is not a formula."""


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or whose outer spaces would be lost."""
    return "'" + text if _at_risk(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _at_risk(text) else text


def _at_risk(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or bare != bare.strip()
