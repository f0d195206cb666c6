"""The two ways from a picture to a vector."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from conedist._files.sets import Array
from conedist._system.errors import FileError, parsing
from conedist._system.extras import needs_extra

if TYPE_CHECKING:
    from PIL.Image import Image

IMAGENET_MEAN = (0.485, 0.456, 0.406)
IMAGENET_STD = (0.229, 0.224, 0.225)

_INPUT_TYPES = {
    "tensor(float)": "float32",
    "tensor(float16)": "float16",
    "tensor(double)": "float64",
    "tensor(uint8)": "uint8",
}


def _resize(image: "Image", mode: str, height: int, width: int) -> Array:
    from PIL.Image import Resampling

    return np.asarray(image.convert(mode).resize((width, height), Resampling.BICUBIC))


class GreyPixels:
    """The grey levels of the picture at `size` by `size` pixels, row by row."""

    def __init__(self, size: int | None = None) -> None:
        self._size = size or 20

    def __call__(self, image: "Image") -> Array:
        return _resize(image, "L", self._size, self._size).ravel()


class Backbone:
    """The first output of an ONNX network, flattened. Its input tells layout, size and type."""

    def __init__(
        self,
        path: Path,
        size: int | None = None,
        mean: Sequence[float] = IMAGENET_MEAN,
        std: Sequence[float] = IMAGENET_STD,
        threads: int = 0,
    ) -> None:
        with needs_extra("embed", "Running an ONNX model"):
            import onnxruntime

        if not (np.isfinite([*mean, *std]).all() and min(std) > 0):
            raise ValueError(f"--mean must be finite and --std positive, not {mean} and {std}")
        if not path.is_file():
            raise FileError(path, "there is no such model file")
        settings = onnxruntime.SessionOptions()
        settings.intra_op_num_threads = threads
        settings.log_severity_level = 4  # Failures arrive as exceptions.
        with parsing(path, "an ONNX model"):
            self._runner = onnxruntime.InferenceSession(path, settings, ["CPUExecutionProvider"])
        inputs = self._runner.get_inputs()
        if len(inputs) != 1 or len(inputs[0].shape) != 4 or inputs[0].type not in _INPUT_TYPES:
            found = "; ".join(f"{item.type} {item.shape}" for item in inputs)
            raise FileError(path, f"the model must take one batch of images, but takes {found}")
        self._path, self._input = path, inputs[0]
        self._mean, self._std = np.array(mean), np.array(std)
        self._read_shape(size)

    def _read_shape(self, size: int | None) -> None:
        # An axis of free length is given as a name or as None.
        batch, *axes = (n if isinstance(n, int) and n > 0 else 0 for n in self._input.shape)
        self._channels_first = axes[0] in (1, 3)
        channels, height, width = axes if self._channels_first else (axes[2], *axes[:2])
        if channels not in (1, 3):
            raise FileError(self._path, f"input {self._input.shape} has no axis of 1 or 3 colours")
        if size and {height, width} - {0, size}:
            raise FileError(self._path, f"the model takes {height} x {width} pixels; omit --size")
        self._batch = batch or 1
        self._shape = height or size or 224, width or size or 224, channels
        if channels == 1:
            self._mean, self._std = self._mean.mean(keepdims=True), self._std.mean(keepdims=True)

    def __call__(self, image: "Image") -> Array:
        height, width, channels = self._shape
        pixels = _resize(image, "RGB" if channels == 3 else "L", height, width).reshape(self._shape)
        dtype = _INPUT_TYPES[self._input.type]
        if dtype != "uint8":
            pixels = (pixels / 255 - self._mean) / self._std
        if self._channels_first:
            pixels = pixels.transpose(2, 0, 1)
        batch = np.repeat(pixels[None].astype(dtype), self._batch, axis=0)
        with parsing(self._path, f"a model for images of {height} x {width} pixels"):
            output = self._runner.run(None, {self._input.name: batch})[0]
            return np.asarray(np.reshape(output, (self._batch, -1))[0], dtype=np.float32)
