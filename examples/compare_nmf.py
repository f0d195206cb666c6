"""How two NMF runs differ: which parts of handwritten digits does a run on fewer digits miss?

Needs the `learn` and `plot` extras. The digits ship with scikit-learn; they are E. Alpaydin's and
C. Kaynak's, from the UCI repository.
"""

import numpy as np
from sklearn.datasets import load_digits
from sklearn.decomposition import NMF

import conedist as cd

images, digits = load_digits(return_X_y=True)


def factorise(data, seed):
    return NMF(8, init="random", random_state=seed, max_iter=1000, tol=1e-3).fit(data)


first = factorise(images[digits != 4], seed=0)
again = factorise(images[digits != 4], seed=1)
with_fours = factorise(images, seed=0)

# The order and the lengths of the components are arbitrary, and the cone ignores both.
restart = cd.explain(again.components_, first.components_)
print(f"Another seed moves a component by up to {np.degrees(restart.angles.max()):.0f} degrees.\n")

found = cd.explain(with_fours.components_, first.components_)
print(found)

new = found.angles.argmax()
use = with_fours.transform(images)[:, new]
user = np.argmax([use[digits == digit].mean() for digit in range(10)])
print(f"\nComponent P[{new}] is the new one, and the digit that uses it most is {user}.")

cd.plot.explanation(found).savefig("nmf.png")
