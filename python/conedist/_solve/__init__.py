"""One pair of cones: the settings, the result, the geometry, and Kelley's master programs."""
