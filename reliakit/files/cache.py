"""Results that are computed once, keyed by their arguments and by the code and data that they depend on."""

import ast
import functools
import hashlib
import inspect
import os
import pickle
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import ParamSpec, TypeVar

from filelock import FileLock

import reliakit
from reliakit.files.places import PACKAGE, data_file, replacing, workspace

P = ParamSpec("P")
T = TypeVar("T")
LIBRARIES = ("numpy", "scipy", "numba", "torch", "pytorch-lightning", "scikit-learn", "optuna", "matplotlib")


def dependencies(code: str) -> list[Path]:
    """The reliakit modules that `code` imports, directly or not, and the files in data/ that any of them names."""
    modules: dict[Path, str] = {}
    pending = [code]
    while pending:
        for path in _imported(pending.pop()):
            if path not in modules:
                modules[path] = path.read_text(encoding="utf-8")
                pending.append(modules[path])
    everything = "\n".join([code, *modules.values()])
    data = [path for path in data_file("").rglob("*") if path.is_file() and f'{path.name}"' in everything]
    return sorted(modules) + sorted(data)


def _imported(code: str) -> list[Path]:
    names = re.findall(r"^\s*(?:from|import) (reliakit[\w.]*)", code, re.MULTILINE)
    for package, members in re.findall(r"^\s*from (reliakit[\w.]*) import (\([^)]*|.*)", code, re.MULTILINE):
        for member in re.findall(r"\w+", members):
            names.append(reliakit.HOME_OF.get(member, "") if package == "reliakit" else f"{package}.{member}")
    if re.search(r"^import reliakit\b", code, re.MULTILINE):
        names += [reliakit.HOME_OF.get(name, "") for name in re.findall(r"\b(?:rk|reliakit)\.(\w+)", code)]
    paths = (PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names)
    return [path for path in paths if path.is_file()]


@functools.cache
def _library_versions() -> list[str]:
    return [version(name) for name in LIBRARIES]


def digest(*parts: object) -> str:
    """A hash of `parts`, and of the versions of the libraries that compute and draw."""
    return hashlib.sha256(repr((parts, _library_versions())).encode()).hexdigest()[:24]


def code_digest(path: Path) -> str:
    """A hash of a module and all that it depends on, blind to comments and layout."""
    files = [path, *dependencies(path.read_text(encoding="utf-8"))]
    return digest([ast.dump(ast.parse(f.read_bytes())) if f.suffix == ".py" else f.read_bytes() for f in files])


def cache_folder() -> Path:
    folder = Path(os.environ.get("RELIAKIT_CACHE") or workspace() / "build" / "cache")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep a function's results in build/cache. Its arguments must be plain values, whose repr says all about them."""
    code = code_digest(Path(inspect.getfile(function)))  # taken at import, so that it is of the code that runs

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        call = inspect.signature(function).bind(*args, **kwargs)
        call.apply_defaults()
        entry = cache_folder() / f"{function.__name__}-{digest(code, call.arguments)}.pickle"
        with FileLock(entry.with_suffix(".lock")):  # a second notebook waits for the result and does not repeat it
            try:
                return pickle.loads(entry.read_bytes())
            except (FileNotFoundError, EOFError, pickle.UnpicklingError):
                result = function(*args, **kwargs)
            with replacing(entry) as scratch:
                scratch.write_bytes(pickle.dumps(result))
            return result

    return wrapper
