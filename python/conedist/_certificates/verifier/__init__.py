"""The verifier of certificates. It imports NumPy, python-flint, and nothing else of conedist.

Read it in this order: `balls`, `fields`, `cones`, `conversion`, `pieces`, `bracket`.
The mathematics and the file format are in docs/certificates.md.
"""
