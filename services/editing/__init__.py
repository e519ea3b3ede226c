"""Editing a site that the ledger holds: its text, versions, and what an edit does to its figures."""
