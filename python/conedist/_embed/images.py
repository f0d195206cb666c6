"""Any image file as an upright 8-bit RGB picture."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

if TYPE_CHECKING:
    from PIL.Image import Image

IMAGE_SUFFIXES = (
    *(".jpg", ".jpeg", ".jpe", ".jfif", ".jp2", ".png", ".bmp", ".gif", ".tif", ".tiff"),
    *(".webp", ".avif", ".pbm", ".pgm", ".ppm", ".pnm"),
)
#: Two tags of a TIFF file, and one value of the second.
_BITS_PER_SAMPLE, _PHOTOMETRIC, _WHITE_IS_ZERO = 258, 262, 0


def load_image(path: Path) -> "Image":
    """Read the first frame, turn it as its EXIF data say, and lay it on white."""
    with needs_extra("embed", "Reading images"):
        import PIL.Image
        import PIL.ImageOps

    # Given a path, Pillow maps an uncompressed TIFF in its turned size, which scrambles it.
    with parsing(path, "an image"), path.open("rb") as file, PIL.Image.open(file) as stored:
        tags = dict(getattr(stored, "tag_v2", {}))
        image = PIL.ImageOps.exif_transpose(stored)
        if image.mode == "F" or image.mode.startswith("I"):
            image = PIL.Image.fromarray(_grey_levels(path, image, tags))
        if image.has_transparency_data:
            background = PIL.Image.new("RGBA", image.size, "white")
            image = PIL.Image.alpha_composite(background, image.convert("RGBA"))
        return image.convert("RGB")


def _grey_levels(path: Path, image: "Image", tags: dict[int, Any]) -> NDArray[np.uint8]:
    """Scale deep grey pixels to 8 bits. Pillow clips them, and leaves a TIFF's tags unapplied."""
    bits = min(tags.get(_BITS_PER_SAMPLE, (16,))[0], 16)
    most = 1 if image.mode == "F" else 2**bits - 1
    levels = np.asarray(image, dtype=np.float64)
    if not ((levels >= 0) & (levels <= most)).all():
        raise FileError(path, f"has pixel values outside the range from 0 to {most}")
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        levels = most - levels
    levels = np.where(levels == image.info.get("transparency", -1), most, levels)
    return np.rint(levels * (255 / most)).astype(np.uint8)
