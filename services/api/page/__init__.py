"""The page at `/`, and the API's own documentation at `/docs`."""
