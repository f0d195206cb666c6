"""Any image file as an upright 8-bit RGB picture."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

if TYPE_CHECKING:
    from PIL.Image import Image

IMAGE_SUFFIXES = (
    *(".jpg", ".jpeg", ".jpe", ".jfif", ".jp2", ".png", ".bmp", ".gif", ".tif", ".tiff"),
    *(".webp", ".avif", ".pbm", ".pgm", ".ppm", ".pnm"),
)


def load_image(path: Path) -> "Image":
    """Read the first frame, turn it as its EXIF data say, and lay it on white."""
    with needs_extra("embed", "Reading images"):
        import PIL.Image
        import PIL.ImageOps

    with parsing(path, "an image"), PIL.Image.open(path) as stored:
        image = PIL.ImageOps.exif_transpose(stored)
        if image.mode == "F" or image.mode.startswith("I"):
            # Pillow's own conversion clips these modes at 255, where they need scaling.
            white = 1 if image.mode == "F" else 65535
            levels = np.asarray(image, dtype=np.float64)
            if not ((levels >= 0) & (levels <= white)).all():
                raise FileError(path, f"has pixel values outside the range from 0 to {white}")
            levels = np.where(levels == image.info.get("transparency", -1), white, levels)
            image = PIL.Image.fromarray(np.rint(levels * (255 / white)).astype(np.uint8))
        if image.has_transparency_data:
            background = PIL.Image.new("RGBA", image.size, "white")
            image = PIL.Image.alpha_composite(background, image.convert("RGBA"))
        return image.convert("RGB")
