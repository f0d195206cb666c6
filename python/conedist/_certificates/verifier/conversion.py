"""From inequalities to generators, in integers. A list of rays in a file could be incomplete."""

import math
from itertools import product
from operator import mul

from conedist._certificates.verifier.balls import require

#: The most steps: tests of a ray's tight inequalities, or operations on words of an entry.
MOST_STEPS = 30_000_000

Vector = list[int]


def height(a: Vector, v: Vector) -> int:
    return sum(map(mul, a, v))


def double_description(normals: list[Vector], dim: int) -> list[Vector]:
    """Generators of {v : <a, v> >= 0 for each normal a}: its lines, their negatives, its rays.

    Motzkin's method cuts the whole space by one inequality after another. Each extreme ray is kept
    with the set of the inequalities so far that are tight on it, as the bits of an integer.
    """
    steps = 0

    def spend(more: int) -> None:
        nonlocal steps
        steps += more
        require(steps <= MOST_STEPS, "a cone by inequalities has too many rays to list")

    def meet(a: Vector, up: Vector, other: Vector) -> Vector:
        """Where the plane of two vectors meets <a, v> = 0, for an `up` of positive height."""
        s, t = height(a, up), height(a, other)
        spend(dim * (2 + (s.bit_length() // 512) ** 2 + s.bit_length() // 64))
        v = [s * y - t * x for x, y in zip(up, other, strict=True)]
        divisor = math.gcd(*v)
        return [x // divisor for x in v]

    spend(4 * dim * dim)
    lines = [[int(i == j) for j in range(dim)] for i in range(dim)]
    rays: list[tuple[Vector, int]] = []
    for k, a in enumerate(normals):
        spend(dim * (len(lines) + len(rays)))
        if crossing := next((line for line in lines if height(a, line)), None):
            # Half of this line stays as a ray, and all else slides along it into the hyperplane.
            lines.remove(crossing)
            up = crossing if height(a, crossing) > 0 else [-x for x in crossing]
            lines = [meet(a, up, line) for line in lines]
            rays = [(meet(a, up, v), tight | 1 << k) for v, tight in rays] + [(up, (1 << k) - 1)]
            continue
        heights = [height(a, v) for v, _ in rays]
        ups, downs, flats = (
            [ray for ray, h in zip(rays, heights, strict=True) if (h > 0) - (h < 0) == sign]
            for sign in (1, -1, 0)
        )
        kept = ups + [(v, tight | 1 << k) for v, tight in flats]
        spend(len(ups) * len(downs))
        for (up, first), (down, second) in product(ups, downs):
            # Two rays span an edge exactly if no third is tight wherever both are. An edge is tight
            # on at least its codimension of inequalities.
            both = first & second
            if both.bit_count() >= dim - len(lines) - 2:
                spend(len(rays))
                if sum(both & tight == both for _, tight in rays) == 2:
                    kept.append((meet(a, up, down), both | 1 << k))
        rays = kept
    return lines + [[-x for x in line] for line in lines] + [v for v, _ in rays]
