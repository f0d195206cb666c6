"""From images to sets."""

import struct

import numpy as np
import pytest

from conedist._embed import Backbone, GreyPixels, embed_folder, load_image
from conedist._files import read_sets, write_sets

Image = pytest.importorskip("PIL.Image")

GREY = np.array([[0, 50, 100], [150, 200, 255]], dtype=np.uint8)


def save(image, path, **settings):
    path.parent.mkdir(parents=True, exist_ok=True)
    image.save(path, **settings)
    return path


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "RGBA", "LA", "CMYK"])
def test_every_mode_gives_the_same_picture(tmp_path, mode):
    path = save(Image.fromarray(GREY).convert(mode), tmp_path / "a.tiff")
    assert np.array_equal(load_image(path), np.dstack([GREY] * 3))


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
def test_sixteen_bits_are_scaled_not_clipped(tmp_path, suffix):
    path = save(Image.fromarray(GREY.astype(np.uint16) * 257), tmp_path / f"a.{suffix}")
    assert np.array_equal(np.asarray(load_image(path))[..., 0], GREY)


def test_what_is_transparent_is_white(tmp_path):
    alpha = save(Image.new("RGBA", (1, 1), (9, 9, 9, 0)), tmp_path / "a.png")
    palette = save(Image.new("P", (1, 1)), tmp_path / "b.png", transparency=0)
    assert [load_image(path).getpixel((0, 0)) for path in (alpha, palette)] == [(255,) * 3] * 2


def test_exif_rotation(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # To be shown turned clockwise.
    path = save(Image.fromarray(np.rot90(GREY)), tmp_path / "a.png", exif=exif)
    assert np.array_equal(np.asarray(load_image(path))[..., 0], GREY)


def test_layouts_and_stray_files(tmp_path):
    root = tmp_path / "images"
    for name, level in ("cup/a/10.PNG", 2), ("cup/a/9.png", 1), ("pear/a/1.Bmp", 3):
        save(Image.new("L", (5, 4), level), root / name)
    for name in "pear/a/notes.txt", "cup/a/._9.png":
        (root / name).write_text("x")
    with pytest.warns(UserWarning, match=r"skipped 1 file.*notes\.txt"):
        write_sets(tmp_path / "s.npz", embed_folder(root, GreyPixels(2)))
    sets = read_sets(tmp_path / "s.npz")
    assert (sets.names, sets.labels) == (["cup/a", "pear/a"], ["cup", "pear"])
    assert [array.tolist() for array in sets.arrays] == [[[1] * 4, [2] * 4], [[3] * 4]]
    sets = embed_folder(root / "cup", GreyPixels())
    assert (sets.names, sets.labels, sets.dimension) == (["a"], None, 400)


@pytest.mark.parametrize("kept", [0, 700])
def test_an_unreadable_image_is_named(tmp_path, kept):
    path = save(Image.effect_noise((64, 64), 50), tmp_path / "set" / "bad.jpg")
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(ValueError, match=r"bad\.jpg: cannot be read as an image"):
        embed_folder(tmp_path, GreyPixels())


def channel_means(path, shape, axes):
    """Save a network that averages its input over two axes."""
    pytest.importorskip("onnxruntime")
    onnx = pytest.importorskip("onnx")
    make, floats = onnx.helper, onnx.TensorProto.FLOAT
    graph = make.make_graph(
        [make.make_node("ReduceMean", ["x"], ["y"], axes=axes)],
        "means",
        [make.make_tensor_value_info("x", floats, shape)],
        [make.make_tensor_value_info("y", floats, None)],
    )
    onnx.save(make.make_model(graph, opset_imports=[make.make_opsetid("", 13)], ir_version=8), path)
    return path


@pytest.mark.parametrize(
    ("shape", "axes"),
    [(["n", 3, 8, 6], [2, 3]), ([4, 3, "h", "w"], [2, 3]), ([1, 8, 8, 3], [1, 2])],
)
def test_a_backbone_gets_normalised_rgb_in_its_own_layout(tmp_path, shape, axes):
    backbone = Backbone(channel_means(tmp_path / "m.onnx", shape, axes), threads=1)
    expected = [(1 - 0.485) / 0.229, (0.2 - 0.456) / 0.224, -0.406 / 0.225]
    assert backbone(Image.new("RGB", (9, 5), (255, 51, 0))) == pytest.approx(expected, rel=1e-3)


def test_unsuitable_models(tmp_path):
    path = tmp_path / "m.onnx"
    with pytest.raises(ValueError, match="one batch of images"):
        Backbone(channel_means(path, [1, 5], [1]))
    with pytest.raises(ValueError, match="takes 8 x 8 pixels"):
        Backbone(channel_means(path, [1, 3, 8, 8], [2, 3]), size=9)
    path.write_text("not a model")
    with pytest.raises(ValueError, match=r"m\.onnx: cannot be read as an ONNX model"):
        Backbone(path)


def tiff(path, pixels, width, height, bits=8, **tags):
    """An uncompressed grey TIFF; Pillow does not write all of these."""
    entries = {256: width, 257: height, 258: bits, 259: 1, 262: tags.get("photometric", 1), 273: 8}
    entries |= {274: tags.get("orientation", 1), 277: 1, 278: height, 279: len(pixels)}
    entries[339] = tags.get("sample_format", 1)
    fields = [struct.pack("<HHIHH", tag, 3, 1, value, 0) for tag, value in entries.items()]
    head = b"II*\0" + struct.pack("<I", 8 + len(pixels))
    path.write_bytes(head + pixels + struct.pack("<H", len(fields)) + b"".join(fields) + bytes(4))
    return np.asarray(load_image(path))[..., 0].tolist()


UPRIGHT = [GREY, GREY[:, ::-1], GREY[::-1, ::-1], GREY[::-1]]
UPRIGHT += [GREY.T, GREY.T[:, ::-1], GREY.T[::-1, ::-1], GREY.T[::-1]]


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_of_an_uncompressed_tiff(tmp_path, orientation, bits):
    pixels = (GREY if bits == 8 else GREY.astype("<u2") * 257).tobytes()
    found = tiff(tmp_path / "a.tif", pixels, 3, 2, bits, orientation=orientation)
    assert found == UPRIGHT[orientation - 1].tolist()


def test_twelve_bits_reach_white(tmp_path):
    assert tiff(tmp_path / "a.tif", b"\x00\x0f\xff", 2, 1, 12) == [[0, 255]]
    (tmp_path / "a.pgm").write_bytes(b"P5 2 1 4095\n\x00\x00\x0f\xff")
    assert np.asarray(load_image(tmp_path / "a.pgm"))[..., 0].tolist() == [[0, 255]]


@pytest.mark.parametrize(("dtype", "most"), [("u1", 255), ("<u2", 65535), ("<f4", 1)])
def test_white_may_be_zero(tmp_path, dtype, most):
    pixels = np.array([0, most], dtype)
    tags = {"photometric": 0, "sample_format": 3 if most == 1 else 1}
    found = tiff(tmp_path / "a.tif", pixels.tobytes(), 2, 1, 8 * pixels.itemsize, **tags)
    assert found == [[255, 0]]
