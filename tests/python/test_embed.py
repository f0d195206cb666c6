"""From images to sets."""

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
