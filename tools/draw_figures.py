"""Runs the Python blocks of the manual's pages, and puts the figures that they show in docs/images.

    python tools/draw_figures.py [docs/PAGE.md ...]

It also passes on what the blocks print, for the pages that quote it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "python"))
from pages import PAGES, ROOT, images_of, script_of


def draw(page: str) -> None:
    print(f"=== {page}", flush=True)
    environment = os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    with tempfile.TemporaryDirectory() as folder:
        script = script_of(PAGES[page]).encode()
        subprocess.run([sys.executable], input=script, cwd=folder, env=environment, check=True)
        for name in sorted(images_of(PAGES[page]) & set(os.listdir(folder))):
            with Image.open(Path(folder, name)) as image:
                # A palette makes a plot's file less than half as large.
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(ROOT / "docs" / "images" / name, optimize=True)
            print(f"=== wrote docs/images/{name}", flush=True)


if __name__ == "__main__":
    for page in sys.argv[1:] or [page for page in PAGES if "savefig" in script_of(PAGES[page])]:
        if page not in PAGES:
            sys.exit(f"{page} is none of the pages: {', '.join(PAGES)}")
        draw(page)
