"""A notebook's parameters, and the check of a user's values that papermill does not make."""

import ast
import json
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from reliakit.errors import InputError, suggestion

TYPES = {kind.__name__: kind for kind in (bool, int, float, str, list, dict)}
WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", list: "a list", dict: "a dict"}


class Parameter(NamedTuple):
    default: Any
    kind: type | None


def code_cells(notebook: Path) -> list[tuple[str, list[str]]]:
    """The source and the tags of each code cell."""
    try:
        cells = [cell for cell in json.loads(notebook.read_bytes())["cells"] if cell["cell_type"] == "code"]
        return [("".join(cell["source"]), cell["metadata"].get("tags", [])) for cell in cells]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{notebook}: not a readable notebook ({error})") from None


def declared(notebook: Path) -> dict[str, Parameter]:
    """The assignments of the cell tagged `parameters`. A default of None takes its type from its annotation."""
    source = "\n".join(text for text, tags in code_cells(notebook) if "parameters" in tags)
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"{notebook}: line {error.lineno} of the parameters cell: {error.msg}") from None
    found = {}
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                try:
                    default = ast.literal_eval(value)
                except ValueError:
                    default = None
                annotation = ast.unparse(statement.annotation) if isinstance(statement, ast.AnnAssign) else ""
                found[name] = Parameter(default, TYPES.get(annotation.split(" |")[0] or type(default).__name__))
    return found


def convert(name: str, text: str, valid: dict[str, Parameter]) -> Any:
    """The value of `-p name text`. A path is made absolute, since the notebook runs in its own folder."""
    listing = f"The valid names are: {', '.join(valid) or 'none'}"
    if name not in valid:
        raise InputError(f"there is no parameter {name!r}{suggestion(name, valid) or '.'} {listing}")
    default, kind = valid[name]
    try:
        value = text if kind is str else _numbers(yaml.safe_load(text))
    except yaml.YAMLError:
        value = text
    if kind is float and type(value) is int or kind is int and type(value) is float and value.is_integer():
        value = kind(value)
    if kind is list and isinstance(value, str) and name.endswith("_files"):
        value = [value]
    if kind and type(value) is not kind and not (value is None and default is None):
        raise InputError(f"the parameter {name!r} must be {WORDS[kind]}, not {text!r}. {listing}")
    if kind is list and default and (shapes := {_shape(item) for item in value} - set(map(_shape, default))):
        raise InputError(f"the parameter {name!r} must be a list like {default}, with no {shapes.pop()}. {listing}")
    if name.endswith("_files"):
        return [str(Path(str(one)).expanduser().absolute()) for one in value]
    return str(Path(value).expanduser().absolute()) if name.endswith("_file") and value else value


def _shape(item: Any) -> str:
    return "number" if type(item) in (int, float) else type(item).__name__


def _numbers(value: Any) -> Any:
    """YAML takes 1e6 for text."""
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    if isinstance(value, dict):
        return {key: _numbers(item) for key, item in value.items()}
    try:
        return float(value) if isinstance(value, str) and value[-1:].isdigit() else value
    except ValueError:
        return value
