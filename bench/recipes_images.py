"""The cells of ResNet-18's last feature map, for every image of a collection."""

import zipfile
from pathlib import Path

import numpy as np

from sources import model_file
from workloads import Sets

RESNET = "timm/resnet18.a1_in1k"
#: ImageNet's, for each colour.
MEAN, DEVIATION = np.array([0.485, 0.456, 0.406]), np.array([0.229, 0.224, 0.225])


def resnet18() -> bytes:
    """The network up to its pooling as an ONNX model, which spares the benchmarks PyTorch."""
    from onnx import TensorProto, helper, numpy_helper
    from safetensors.numpy import load_file

    weights, nodes = load_file(model_file(RESNET, "model.safetensors")), []

    def node(kind: str, *inputs: str, **attributes: object) -> str:
        nodes.append(helper.make_node(kind, inputs, [f"n{len(nodes)}"], **attributes))
        return nodes[-1].output[0]

    def convolved(x: str, filters: str, norm: str, stride: int) -> str:
        margin = weights[f"{filters}.weight"].shape[-1] // 2
        x = node("Conv", x, f"{filters}.weight", strides=[stride] * 2, pads=[margin] * 4)
        parts = "weight", "bias", "running_mean", "running_var"
        return node("BatchNormalization", x, *(f"{norm}.{part}" for part in parts))

    x = node("Relu", convolved("image", "conv1", "bn1", 2))
    x = node("MaxPool", x, kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    for block in (f"layer{layer}.{number}" for layer in range(1, 5) for number in range(2)):
        halves = f"{block}.downsample.0.weight" in weights
        y = node("Relu", convolved(x, f"{block}.conv1", f"{block}.bn1", 1 + halves))
        y = convolved(y, f"{block}.conv2", f"{block}.bn2", 1)
        if halves:
            x = convolved(x, f"{block}.downsample.0", f"{block}.downsample.1", 2)
        x = node("Relu", node("Add", x, y))
    used = sorted({name for one in nodes for name in one.input} & weights.keys())
    ends = [[helper.make_tensor_value_info(name, TensorProto.FLOAT, None)] for name in ("image", x)]
    graph = helper.make_graph(
        nodes, "resnet18", *ends, [numpy_helper.from_array(weights[name], name) for name in used]
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 15)])
    return model.SerializeToString()


def regions(images: Path) -> Sets:
    """49 vectors in R^512 for each image of a ZIP file, resized to 224 x 224."""
    import onnxruntime
    from PIL import Image

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session, sets = onnxruntime.InferenceSession(resnet18(), options), []
    with zipfile.ZipFile(images) as archive:
        for name in sorted(name for name in archive.namelist() if name.endswith(".jpg")):
            with archive.open(name) as file, Image.open(file) as image:
                pixels = np.asarray(image.convert("RGB").resize((224, 224))) / 255
            batch = ((pixels - MEAN) / DEVIATION).transpose(2, 0, 1)[None].astype(np.float32)
            cells = session.run(None, {"image": batch})[0][0]
            sets.append(cells.reshape(len(cells), -1).T.astype(np.float16))
    return sets
