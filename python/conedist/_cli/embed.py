"""Turn folders of images into sets of feature vectors.

IMAGES is laid out as class/set/image, or as set/image. Each image becomes one generator:
the output of an ONNX network, or without --model its grey pixels.

examples:
  conedist embed photos/ -o sets.npz
  conedist embed photos/ -o sets.npz --model resnet18.onnx
"""

import argparse
from pathlib import Path

from conedist._cli import options, output
from conedist._embed import Backbone, GreyPixels, embed_folder
from conedist._embed.features import IMAGENET_MEAN, IMAGENET_STD
from conedist._files import write_sets
from conedist._solve.settings import thread_count


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "embed", __doc__, run)
    add = parser.add_argument
    add("images", type=Path, metavar="IMAGES", help="the folder of images")
    add("-o", "--output", type=Path, metavar="FILE", required=True, help="the .npz file to write")
    add("--model", type=Path, metavar="FILE", help="an ONNX network from images to features")
    add(
        "--size",
        type=options.number(int, "from 1 to 4096", lambda n: 1 <= n <= 4096),
        metavar="PIXELS",
        help="the side that images are resized to (default: the model's, or 224; 20 for pixels)",
    )
    for flag, use in ("--mean", "subtracted from"), ("--std", "then divides"):
        about = f"{use} the model's input in [0, 1] (default: ImageNet's)"
        add(flag, type=float, nargs=3, metavar=("R", "G", "B"), help=about)
    options.add_jobs(parser)


def run(args: argparse.Namespace) -> None:
    output.check_outputs([args.images], args.output, (".npz",))
    features: Backbone | GreyPixels
    if args.model:
        mean, std = args.mean or IMAGENET_MEAN, args.std or IMAGENET_STD
        features = Backbone(args.model, args.size, mean, std, thread_count(args.jobs))
    elif args.mean or args.std:
        raise ValueError("--mean and --std describe a model's input, so they need --model")
    else:
        features = GreyPixels(args.size)
    sets = embed_folder(args.images, features, options.show_progress())
    write_sets(args.output, sets)

    images, classes = sum(map(len, sets.arrays)), len(set(sets.labels or ()))
    if args.json:
        counts = {"images": images, "sets": len(sets), "classes": classes}
        output.print_json("embed", **counts, dimension=sets.dimension)
    else:
        found = f"{images} images in {len(sets)} sets" + (f" of {classes} classes" * bool(classes))
        print(f"{found}, {sets.dimension} features each; wrote {args.output}")
