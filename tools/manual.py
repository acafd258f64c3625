"""MkDocs hooks: the README is the front page and gives the order, and each module gets a page."""

import re
from pathlib import Path

from mkdocs.structure.files import File

import pyceul

README = (Path(__file__).parents[1] / "README.md").read_text()
MODULES = [
    name for name in pyceul.__all__ if name.islower() and name not in ("load", "__version__")
]


def on_config(config):
    pages = re.findall(r"^\| \[(.+?)\]\(docs/(.+?)\)", README, re.MULTILINE)
    reference = [{name: f"reference/{name}.md"} for name in ["pyceul", *MODULES]]
    config.nav = [
        {"Home": "index.md"},
        *({title: page} for title, page in pages),
        {"Reference": reference},
    ]


def on_files(files, config):
    front = README.replace("](docs/", "](").replace("[BSD-3-Clause](LICENSE)", "BSD-3-Clause")
    pages = {"index.md": front}
    own = [name for name in pyceul.__all__ if name not in MODULES and name != "__version__"]
    pages["reference/pyceul.md"] = "# pyceul\n" + "".join(f"\n::: pyceul.{name}\n" for name in own)
    for name in MODULES:
        pages[f"reference/{name}.md"] = f"::: pyceul.{name}\n    options:\n      heading_level: 1\n"
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))
