"""Dis_r = 2 |(sin(Θ(P, Q) / 2), sin(Θ(Q, P) / 2))|_r from two angles, or arrays of them."""

from conedist._core import combine

__all__ = ["combine"]
