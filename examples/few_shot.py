"""Few-shot classification of sets: name the digit from several images of it.

Each class is learnt from one set of five images. Needs the `learn` extra. The digits ship with
scikit-learn; they are E. Alpaydin's and C. Kaynak's, from the UCI repository.
"""

import numpy as np
from sklearn.datasets import load_digits

from conedist.learn import ConeClassifier

images, digits = load_digits(return_X_y=True)
rng = np.random.default_rng(0)

# 30 sets of 5 images for each digit, with no image in two sets.
sets = np.array([rng.permutation(images[digits == d])[:150].reshape(30, 5, 64) for d in range(10)])
train, train_labels = sets[:, 0], np.arange(10)
test, test_labels = sets[:, 1:].reshape(-1, 5, 64), np.repeat(np.arange(10), 29)

rules = {
    "least generator angle": ConeClassifier(reduce="min"),
    "mean generator angle": ConeClassifier(reduce="mean"),
    "Dis_1": ConeClassifier(r=1),
}
for name, model in rules.items():
    print(f"{name}: {model.fit(train, train_labels).score(test, test_labels):.1%}")
