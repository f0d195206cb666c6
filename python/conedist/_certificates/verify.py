"""`verify`: from the cones as they were given to the verifier."""

from typing import Any

from conedist._certificates.certificate import Angle, Certificate
from conedist._cones.base import ConeLike, aligned, read_cone
from conedist._input.alignment import Missing
from conedist._system.extras import needs_extra
from conedist._system.memory import SMALLER_CONES, explaining_memory


def verify(
    P: ConeLike,
    Q: ConeLike,
    certificate: Certificate,
    *,
    angle: Angle | None = None,
    missing: Missing = "error",
) -> tuple[float, float]:
    """Prove a bracket again from a certificate, for the numbers of P and Q exactly as given.

    It trusts neither the certificate nor the solver, and computes in ball arithmetic, where every
    number carries a rigorous bound on its error. Needs the extra "verify".

    Args:
        P, Q: Cones of any kind but `RevolutionCone`, or 2-D arrays with one generator a row.
        certificate: A `Certificate`, from a result or from a file.
        angle: "max-min", "max" or "min", to refuse a certificate of another angle. By default the
            bracket is on whichever angle the certificate is about.
        missing: See `solve`.

    Returns:
        ``(lower, upper)``, between which the angle lies. A true bracket can be wide, so look at it.

    Raises:
        ValueError: If a step of the proof fails for these cones, or if one is only the origin.

    Example:
        >>> quadrant, wedge = [[1, 0], [0, 1]], [[1, 0], [1, 1]]
        >>> proof = cd.solve(quadrant, wedge, certificate=True).certificate
        >>> lower, upper = cd.verify(quadrant, wedge, proof)
        >>> lower <= np.pi / 4 <= upper < lower + 1e-3
        True
    """
    if not isinstance(certificate, Certificate):
        hint = (
            "a result has one only with certificate=True, and where one could be made"
            if certificate is None
            else "a result has it as .certificate, and Certificate.load reads a file"
        )
        raise TypeError(
            f"certificate must be a Certificate, but got {type(certificate).__name__}; {hint}"
        )
    if angle not in (None, certificate.angle):
        raise ValueError(f"the certificate is of the angle {certificate.angle!r}, not {angle!r}")
    with needs_extra("verify", "verify"):
        from conedist._certificates.exact import exact_cone
        from conedist._certificates.frames import some_member
        from conedist._certificates.verifier.bracket import bracket

    given = aligned(read_cone(P, "P"), "P", read_cone(Q, "Q"), "Q", missing)
    with explaining_memory("verifying a certificate", SMALLER_CONES):
        cones: list[Any] = list(map(exact_cone, given, "PQ"))
        if None in cones:
            raise ValueError("certificates are for polyhedral cones, and a RevolutionCone is not")
        members = some_member(cones[0]), some_member(cones[1])
        return bracket(cones[0], cones[1], certificate._content(), members)
