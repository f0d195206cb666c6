"""Mutational signatures from SigProfilerAssignment, and metabolic networks from COBRApy."""

import gzip
from xml.etree import ElementTree

import numpy as np

from sources import packaged
from workloads import Sets

COSMIC_RELEASES = ("1", "2", "3", "3.1", "3.2", "3.3", "3.4", "3.5", "3.6")
FLUX_BOUNDS = "{http://www.sbml.org/sbml/level3/version1/fbc/version2}"


def signatures() -> Sets:
    """Each release of COSMIC's signatures, one a row, with the 96 kinds of mutation sorted."""
    folder = "SigProfilerAssignment/data/Reference_Signatures/GRCh37"
    sets = []
    for release in COSMIC_RELEASES:
        lines = packaged(f"{folder}/COSMIC_v{release}_SBS_GRCh37.txt").decode().splitlines()
        sets.append(np.array([line.split()[1:] for line in sorted(lines[1:])], float).T)
    return sets


def network(sbml: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The stoichiometry, the reactions' names, and the lower and upper bounds on their fluxes."""
    model = ElementTree.fromstring(sbml)
    row_of = {species.get("id"): i for i, species in enumerate(model.findall(".//{*}species"))}
    values = {p.get("id"): float(p.attrib["value"]) for p in model.findall(".//{*}parameter")}
    reactions = model.findall(".//{*}reaction")
    S = np.zeros((len(row_of), len(reactions)))
    for j, reaction in enumerate(reactions):
        for side, sign in (("listOfReactants", -1), ("listOfProducts", 1)):
            for term in reaction.findall(f"{{*}}{side}/{{*}}speciesReference"):
                S[row_of[term.get("species")], j] += sign * float(term.attrib["stoichiometry"])
    lower, upper = (
        np.array([values[reaction.get(f"{FLUX_BOUNDS}{end}FluxBound")] for reaction in reactions])
        for end in ("lower", "upper")
    )
    return S, np.array([reaction.get("id") for reaction in reactions]), lower, upper


def ecoli_core() -> dict[str, np.ndarray]:
    S, reactions, lower, _ = network(gzip.decompress(packaged("cobra/data/textbook.xml.gz")))
    return {"S": S, "reactions": reactions, "irreversible": lower >= 0}


def ijo1366() -> dict[str, np.ndarray]:
    S, reactions, lower, upper = network(gzip.decompress(packaged("cobra/data/iJO1366.xml.gz")))
    axes = np.eye(len(reactions), dtype=np.int8)
    normals = np.vstack([axes[lower >= 0], -axes[upper <= 0]])
    return {"S": S, "reactions": reactions, "normals": normals}
