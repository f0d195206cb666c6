"""Checking results with no numerical code of the core."""
