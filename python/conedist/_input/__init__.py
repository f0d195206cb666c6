"""From what users pass to numbers, rows and names. Nothing here knows of cones."""
