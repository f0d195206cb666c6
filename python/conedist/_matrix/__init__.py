"""Matrices of angles and distances, and the values of given pairs."""
