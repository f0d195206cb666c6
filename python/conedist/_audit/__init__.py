"""`check`: a second look at a result, with no numerical code of the core."""
