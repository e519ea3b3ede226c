"""Minutes, windows and periods, as arithmetic with no database."""
