"""The kinds of cone, and pairs and collections of them in one space."""
