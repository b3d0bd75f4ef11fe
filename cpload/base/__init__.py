"""What every other folder builds on: errors, exact numbers, wording and linear rows."""
