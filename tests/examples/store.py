"""Run the notebooks, and store small outputs in them: `python -m tests.examples.store`.

Sites that show a notebook strip its HTML, so HTML is stored as a picture, with its words as the
picture's alternative text. That needs Chromium.
"""

import base64
import html
import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from PIL import Image

from tests.examples.places import EXAMPLES, jupyter_environment
from tests.music.view.chromium import running_chromium

_PICTURE_COLOURS = 96
_BODY = '<body style="margin:0;padding:8px;font:14px sans-serif">'


def run(path, jupyter_folder):
    """A notebook with fresh outputs. It runs in place, so it should be a copy."""
    command = [
        sys.executable,
        "-c",
        "from nbclient.cli import main; main()",
        "--inplace",
        path.name,
    ]
    environment = jupyter_environment(jupyter_folder)
    done = subprocess.run(command, cwd=path.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return nbformat.read(path, as_version=4)


def words_of(notebook):
    """What each cell shows, but for the pixels, which differ from one machine to the next."""
    return ["".join(map(_words, cell.get("outputs", []))) for cell in notebook.cells]


def _words(output):
    if output.output_type == "stream":
        return output.text
    if "text/html" in output.data:
        markup = re.sub(r"<svg.*?</svg>", "", output.data["text/html"], flags=re.S)
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())
    return output.metadata.get("image/png", {}).get("alt", output.data["text/plain"])


def _shrink(output, page):
    data, metadata = {"text/plain": output.data["text/plain"]}, {}
    if "text/html" in output.data:
        page.set_content(_BODY + output.data["text/html"])
        data["image/png"] = _small_png(page.locator("body").screenshot())
        metadata = {"image/png": {"alt": _words(output)}}
    elif "image/png" in output.data:
        data["image/png"] = _small_png(base64.b64decode(output.data["image/png"]))
    output.update(data=data, metadata=metadata)


def _small_png(png):
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture = picture.quantize(_PICTURE_COLOURS, Image.Quantize.MAXCOVERAGE)
    picture.save(small := io.BytesIO(), "png", optimize=True)
    return base64.b64encode(small.getvalue()).decode()


def main():
    with tempfile.TemporaryDirectory() as folder, running_chromium() as browser:
        page = browser.new_page(viewport={"width": 900, "height": 600})
        scratch = shutil.copytree(EXAMPLES, Path(folder, "examples"))
        for path in sorted(EXAMPLES.glob("*.ipynb")):
            notebook = run(scratch / path.name, Path(folder))
            notebook.metadata = nbformat.read(path, as_version=4).metadata
            for cell in notebook.cells:
                cell.metadata.pop("execution", None)
                for output in cell.get("outputs", []):
                    if "data" in output:
                        _shrink(output, page)
            nbformat.write(notebook, path)
            print(f"{path.name}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
