"""Write a definition as a problem file, with its nodes numbered from 1."""

import json
from typing import Any

from domeopt.readers.definition import Definition


def problem_text(definition: Definition, comments: list[str]) -> str:
    names = [_name(group.label) for group in definition.groups]
    keys: dict[str, Any] = {"name": definition.name} | definition.content
    keys["members"] = [[a, b, names[group - 1]] for a, b, group in keys["members"]]
    groups = {names[int(number) - 1]: own for number, own in keys.pop("groups", {}).items()}
    lines = [f"# {' '.join(comment.split())}" for comment in comments]
    for key, value in (keys | ({"groups": groups} if groups else {})).items():
        if key in ("nodes", "members"):
            lines += [f"{key} = [", *(f"    {_toml(row)}," for row in value), "]"]
        else:
            lines.append(f"{key} = {_toml(value)}")
    return "\n".join(lines) + "\n"


def _name(label: str) -> int | str:
    is_number = label.removeprefix("-").isdecimal() and str(int(label)) == label
    return int(label) if is_number else label


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(_name(str(key)))} = {_toml(x)}" for key, x in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)  # numbers and strings are alike in both
