"""Certificates: the file, how one is made, and `verify`. Only `verifier` judges a proof."""
