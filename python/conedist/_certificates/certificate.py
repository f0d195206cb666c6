"""A certificate as an object and as a file."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, Literal, TypeAlias, cast, get_args

from conedist._system.atomic import atomic_path
from conedist._system.errors import FileError, parsing
from conedist._system.formats import require_known_format

Angle: TypeAlias = Literal["max-min", "max", "min"]
#: A part of a certificate, as JSON has it.
Node: TypeAlias = dict[str, Any]

KIND = "conedist certificate"
#: Format 2 added the rule "tangent".
FORMAT = 2


class Certificate:
    """The evidence for both ends of a bracket, which `verify` checks against two cones.

    It is JSON text, and holds neither the cones nor the bracket. Get one from `solve`, `max_angle`
    or `min_angle` with ``certificate=True``, or from `load`.

    Args:
        text: The JSON, as `save` writes it.

    Example:
        >>> result = cd.max_angle([[1, 0]], [[1, 1]], certificate=True)
        >>> result.certificate.angle
        'max'
    """

    __module__ = "conedist"
    __slots__ = ("_angle", "_text")

    def __init__(self, text: str | bytes) -> None:
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text), "replace")
        if not isinstance(text, str):
            raise TypeError(
                f"a Certificate is made from JSON text, but got {type(text).__name__};"
                " Certificate.load reads a file"
            )
        self._text = text
        content = self._content()
        if not isinstance(content, dict) or content.get("kind") != KIND:
            raise ValueError(f'this JSON is not a certificate: it lacks "kind": "{KIND}"')
        if type(content.get("format")) is not int or content["format"] < 1:
            raise ValueError('the "format" of a certificate must be a whole number from 1')
        require_known_format(content, "certificate", FORMAT)
        if content.get("angle") not in get_args(Angle):
            raise ValueError(f'the "angle" of a certificate must be one of {list(get_args(Angle))}')
        self._angle = cast(Angle, content["angle"])

    @classmethod
    def _of(cls, angle: Angle, ends: Node) -> Certificate:
        content = {"kind": KIND, "format": FORMAT, "angle": angle} | ends
        lines = (f' "{key}": {json.dumps(content[key], separators=(",", ":"))}' for key in content)
        return cls("{\n" + ",\n".join(lines) + "\n}\n")

    def _content(self) -> Any:
        try:
            return json.loads(self._text)
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, ValueError) else "it is nested too deeply"
            raise ValueError(f"a certificate is JSON, and this is not: {cause}") from None

    def _with_reverse(self, reverse: Certificate) -> Certificate:
        """This one of Θ(P, Q), with that of Θ(Q, P) beside it."""
        ends = {name: reverse._content()[name] for name in ("lower", "upper")}
        return self._of(self._angle, self._content() | {"reverse": ends})

    def _reverse(self) -> Certificate | None:
        ends = self._content().get("reverse")
        if ends is None or self._angle != "max-min":
            return None
        if not isinstance(ends, dict):
            raise ValueError('the "reverse" of a certificate must be a JSON object')
        return self._of(
            "max-min", {name: ends[name] for name in ("lower", "upper") if name in ends}
        )

    @property
    def angle(self) -> Angle:
        """The angle that it is about, which is "max-min" for Θ(P, Q), "max" or "min"."""
        return self._angle

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a JSON file. If that fails, the file is as it was before.

        Example:
            >>> cd.solve([[1, 0]], [[1, 1]], certificate=True).certificate.save("proof.json")
        """
        with atomic_path(Path(path)) as temporary:
            temporary.write_bytes(self._text.encode())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Certificate:
        """Read a file that `save` wrote. Only `verify` can tell whether it proves anything.

        Example:
            >>> cd.solve([[1, 0]], [[1, 1]], certificate=True).certificate.save("proof.json")
            >>> cd.Certificate.load("proof.json").angle
            'max-min'
        """
        file = Path(path)
        with parsing(file, "a certificate"):
            if file.exists() and not file.is_file():
                raise FileError(file, "is not a regular file")
            data = file.read_bytes()
        try:
            return cls(data)
        except ValueError as error:
            raise FileError(file, str(error)) from None

    def __reduce__(self) -> tuple[type[Certificate], tuple[str]]:
        return type(self), (self._text,)

    def __repr__(self) -> str:
        return f"<Certificate of a {self._angle} angle, {len(self._text):,} characters>"
