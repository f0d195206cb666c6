"""The guide's differentiable angles, against differences, where their libraries are installed."""

import re

import numpy as np
import pytest

import conedist as cd
from pages import PAGES


def from_the_guide(library):
    (code,) = re.findall(rf"```py\n(import {library}\n.*?)```", PAGES["docs/guide.md"], re.S)
    names = {"cd": cd}
    exec(code, names)
    return names["angles_to"]


def with_torch(Q, X):
    torch = pytest.importorskip("torch")
    Q, X = (torch.tensor(rows, requires_grad=True) for rows in (Q, X))
    angles = from_the_guide("torch")(Q, X)
    angles.sum().backward()
    return angles.detach().numpy(), Q.grad.numpy(), X.grad.numpy()


def with_jax(Q, X):
    jax = pytest.importorskip("jax")
    angles_to = from_the_guide("jax")
    gradient = jax.jit(jax.grad(lambda Q, X: angles_to(Q, X).sum(), (0, 1)))
    Q, X = map(jax.numpy.asarray, (Q, X))
    return angles_to(Q, X), *gradient(Q, X)


def with_numpy(Q, X):
    """The same rule by hand, so that it is tested without either library."""
    angles, weights = cd.angles_to(Q, X, return_weights=True)
    fit = weights @ Q
    left = X - fit
    away = left / np.linalg.norm(left, axis=1, keepdims=True)
    lengths = np.linalg.norm(fit, axis=1, keepdims=True)
    along_x = away * lengths - fit / lengths * (left * away).sum(1, keepdims=True)
    return angles, -weights.T @ (away / lengths), along_x / (X * X).sum(1, keepdims=True)


@pytest.mark.parametrize("differentiate", [with_numpy, with_torch, with_jax])
def test_fixed_weights_give_the_gradient(rng, differentiate):
    """JAX computes in single precision."""
    Q, X = rng.random((5, 8)), rng.random((6, 8))
    angles, along_q, along_x = map(np.asarray, differentiate(Q, X))
    assert angles == pytest.approx(cd.angles_to(Q, X), abs=1e-5)
    for _ in range(5):
        dQ, dX = (1e-6 * rng.normal(size=rows.shape) for rows in (Q, X))
        change = (cd.angles_to(Q + dQ, X + dX) - cd.angles_to(Q - dQ, X - dX)).sum() / 2
        assert np.vdot(along_q, dQ) + np.vdot(along_x, dX) == pytest.approx(change, abs=1e-10)
