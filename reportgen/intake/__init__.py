"""Files to Project: sheets, headers, values and checks."""
