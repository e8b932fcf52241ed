"""What the built manual takes from the code: the command's help, and the parameters in docstrings."""

import re
import subprocess
from typing import Any

import griffe

# The docstrings write "name : meaning", where NumPy's style has the meaning on the next line.
_SECTION = re.compile(r"^((?:Parameters|Raises)\n-+\n)(.*?)(?=^\w+\n-+\n|\Z)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r"^([\w*, ]+) : ", re.MULTILINE)


class Parameters(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = _SECTION.sub(lambda part: part[1] + _ENTRY.sub(r"\1\n    ", part[2]), text)


def _sections(command: list[str]) -> str:
    """The help of a command, and of those beneath it."""
    text = subprocess.run([*command, "--help"], capture_output=True, encoding="utf-8", check=True).stdout
    listed = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
    names = [name for name in re.findall(r"^  (\w+)", listed, re.MULTILINE) if name != "help"]
    return f"## {' '.join(command)}\n\n```text\n{text}```\n\n" + "".join(_sections([*command, name]) for name in names)


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("<!-- help -->", _sections(["emd"])) if "<!-- help -->" in markdown else markdown
