"""From folders of images to sets of feature vectors."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

from conedist._embed.features import Backbone, GreyPixels
from conedist._embed.images import IMAGE_SUFFIXES, load_image
from conedist._files import Sets
from conedist._files.folders import list_files
from conedist._files.sets import Array

__all__ = ["Backbone", "GreyPixels", "embed_folder"]


def embed_folder(root: Path, features: Backbone | GreyPixels, progress: bool = False) -> Sets:
    """Make one set of each innermost folder. In class/set/image, the class is the set's label."""
    files = list_files(root, IMAGE_SUFFIXES, 3, "class/set/image or set/image")
    rows: dict[Path, list[Array]] = {}
    with tqdm(files, unit="image", disable=not progress, leave=False) as bar:
        for file in bar:
            vector = features(load_image(root / file))
            if not np.isfinite(vector).all():
                raise ValueError(f"{root / file}: the model returned NaN or infinity")
            rows.setdefault(file.parent, []).append(vector)
    names = [folder.as_posix() if folder.parts else root.resolve().name for folder in rows]
    labels = [folder.parts[0] for folder in rows] if len(files[0].parts) == 3 else None
    return Sets([np.stack(vectors) for vectors in rows.values()], names, labels)
