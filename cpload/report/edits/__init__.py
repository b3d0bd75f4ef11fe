"""Formulas with which a plan's workbook follows edits to its stations, and says whether the plan holds."""
