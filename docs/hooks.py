"""What mkdocs needs beyond the pages, which are written to be read in the repository too.

The README and the files that pages link to outside `docs/` join the site under `repository/`, so
their links are checked like any other. The API pages are made from the docstrings.
"""

import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).parents[1]
_OUTSIDE = "README.md", "LICENSE", "examples/*.*", "examples/class/*"
_PACKAGES = "ddtw_music", "ddtw_core"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for pattern in _OUTSIDE:
        for path in _ROOT.glob(pattern):
            address = f"repository/{path.relative_to(_ROOT).as_posix()}"
            files.append(File.generated(config, address, abs_src_path=str(path)))
    for package in _PACKAGES:
        page = f"# {package}\n\n::: {package}\n"
        files.append(File.generated(config, f"api/{package}.md", content=page))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    # GitHub needs a bar in a table escaped even inside code, where the site would show the escape.
    markdown = re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
    if page.file.src_uri == "repository/README.md":
        return markdown.replace("](docs/", "](../")
    to_docs = "../" * page.file.src_uri.count("/")
    return markdown.replace(f"]({to_docs}../", f"]({to_docs}repository/")
