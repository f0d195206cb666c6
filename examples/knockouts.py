"""How far does each knockout shrink a flux cone?

The steady fluxes of a metabolic network form the cone W = {v : S v = 0, v_j >= 0 where reaction j
is irreversible}. A knockout adds v_j = 0, and Θ(W, what is left) is the angle from the lost flux
pattern that is hardest to imitate to its best imitation. No elementary modes are listed.

The network is a made-up cell that turns sugar into pyruvate, and burns or ferments that.
"""

import numpy as np

import conedist as cd

REACTIONS = {
    "sugar uptake": {"sugar": 1},
    "glycolysis": {"sugar": -1, "pyruvate": 2, "ATP": 2, "NADH": 2},
    "bypass": {"sugar": -1, "pyruvate": 2, "ATP": 1, "NADH": 2},
    "citric acid cycle": {"pyruvate": -1, "ATP": 1, "NADH": 5},
    "respiration": {"NADH": -1, "ATP": 2},
    "lactate dehydrogenase": {"pyruvate": -1, "NADH": -1, "lactate": 1},
    "lactate exchange": {"lactate": -1},
    "ethanol": {"pyruvate": -1, "NADH": -1},
    "growth": {"pyruvate": -2, "ATP": -6},
    "maintenance": {"ATP": -1},
}
REVERSIBLE = {"lactate dehydrogenase", "lactate exchange"}

names = list(REACTIONS)
metabolites = sorted({metabolite for reaction in REACTIONS.values() for metabolite in reaction})
S = np.array([[REACTIONS[name].get(metabolite, 0) for name in names] for metabolite in metabolites])
axes = np.eye(len(names))
irreversible = axes[[name not in REVERSIBLE for name in names]]

wild_type = cd.InequalityCone(irreversible, equalities=S)
results = {
    name: cd.solve(wild_type, cd.InequalityCone(irreversible, equalities=np.vstack([S, axis])))
    for name, axis in zip(names, axes, strict=True)
}

print(f"{'knockout':22} degrees  the lost pattern runs mostly through")
for name, result in sorted(results.items(), key=lambda item: -item[1].angle):
    busiest = ", ".join(names[j] for j in np.argsort(-np.abs(result.u).round(6), kind="stable")[:2])
    proof = "" if result.certified else " (not proved)"
    print(f"{name:22} {np.degrees(result.angle):7.2f}  {busiest}{proof}")
