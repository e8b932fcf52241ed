"""What the built manual takes from the code: the command's help, and the parameters in docstrings."""

import re
import subprocess
from typing import Any

import griffe

# The docstrings write "name : meaning", where NumPy's style has the meaning on the next line.
_SECTION = re.compile(r"^((?:Parameters|Raises)\n-+\n)(.*?)(?=^\w+\n-+\n|\Z)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r"^([\w*, ]+) : ", re.MULTILINE)
# In the help, an option's lines are indented further than its name, and groups of options have a heading.
_OPTION = re.compile(r"^  (?:-\w, |    )(--[\w-]+).*\n(?:\n? {10}.*\n)+\n?", re.MULTILINE)
_EMPTY_GROUP = re.compile(r"^[A-Z][\w -]*:\n(?! )", re.MULTILINE)


class Parameters(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = _SECTION.sub(lambda part: part[1] + _ENTRY.sub(r"\1\n    ", part[2]), text)


def _without_repeats(text: str, command: str, homes: dict[str, str]) -> tuple[str, dict[str, list[str]]]:
    """A command's help without the options that earlier ones explain, and those options by command."""
    shared: dict[str, list[str]] = {}

    def kept(option: re.Match[str]) -> str:
        home = homes.setdefault(option[0].strip(), command)
        if home == command:
            return option[0]
        shared.setdefault(home, []).append(option[1])
        return ""

    return _EMPTY_GROUP.sub("", _OPTION.sub(kept, text)), shared


def _sections(command: list[str], homes: dict[str, str]) -> str:
    """The help of a command, and of those beneath it. `homes` has the command that explains each option."""
    text = subprocess.run([*command, "--help"], capture_output=True, encoding="utf-8", check=True).stdout
    listed = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
    names = [name for name in re.findall(r"^  (\w+)", listed, re.MULTILINE) if name != "help"]
    text, shared = _without_repeats(text, " ".join(command), homes)
    parts = [f"## {' '.join(command)}", f"```text\n{text.rstrip()}\n```"]
    for home, options in shared.items():
        link = f"[`{home}`](#{home.replace(' ', '-')})"
        parts.append(f"It also takes these options of {link}: {', '.join(f'`{option}`' for option in options)}.")
    return "\n\n".join([*parts, *(_sections([*command, name], homes) for name in names)])


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("<!-- help -->", _sections(["emd"], {})) if "<!-- help -->" in markdown else markdown
