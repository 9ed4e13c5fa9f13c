"""XML as a tree of elements that know their file and line. Nothing is expanded and nothing is fetched."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote
from xml.parsers import expat

from reliakit.errors import InputError
from reliakit.files.text import MAX_BYTES, FilePath, decode, read_bytes

MAX_DEPTH = 200
MAX_ELEMENTS = 2_000_000
MAX_FILES = 1000
XINCLUDE = "http://www.w3.org/2001/XInclude include"


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    path: str
    line: int
    children: list["Element"] = field(default_factory=list)

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")

    def __getitem__(self, attribute: str) -> str:
        if not self.attributes.get(attribute, "").strip():
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return self.attributes[attribute].strip()


class Loader:
    """Reads the files of one model, with their XIncludes, within limits that hold for them all together."""

    def __init__(self) -> None:
        self.bytes = self.elements = self.files = 0
        self.open_files: list[Path] = []

    def load(self, path: FilePath, depth: int = 0) -> Element:
        data = read_bytes(path)
        self.bytes, self.files = self.bytes + len(data), self.files + 1
        if self.bytes > MAX_BYTES or self.files > MAX_FILES or len(self.open_files) > 20:
            raise InputError(
                f"{path}: over the limit of {MAX_BYTES // 2**20} MiB, {MAX_FILES} files or 20 nested includes"
            )
        declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)", data)
        text = decode(data, path, declared[1].decode() if declared else "utf-8")
        body = text.lstrip()
        skipped, name = text[: len(text) - len(body)].count("\n"), str(path)
        parser, stack = expat.ParserCreate(namespace_separator=" "), [Element("", {}, name, 0)]

        def start(tag: str, attributes: dict[str, str]) -> None:
            element = Element(tag, attributes, name, parser.CurrentLineNumber + skipped)
            self.elements += 1
            if depth + len(stack) > MAX_DEPTH or self.elements > MAX_ELEMENTS:
                raise element.error(f"over the limit of {MAX_DEPTH} levels of nesting or {MAX_ELEMENTS:,} elements")
            if tag == XINCLUDE:
                stack[-1].children += self._include(element, depth + len(stack))
            else:
                element.tag = tag.rpartition(" ")[2]
                stack[-1].children.append(element)
            stack.append(element)

        def refuse_entity(entity: str, *_: object) -> None:
            line = parser.CurrentLineNumber + skipped
            raise InputError(f"{path}, line {line}: the entity {entity!r} is refused, since entities are not expanded")

        def doctype(_name: str, system: str | None, *_: object) -> None:
            # With an external DTD, which is never read, expat would drop unknown entities from attributes in silence.
            plain = re.sub(r"<!--.*?-->", "", body, flags=re.DOTALL) if system else ""
            if used := re.search(r"&(?!#|(?:amp|lt|gt|quot|apos);)(\w+);", plain):
                refuse_entity(used[1])

        parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
        parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
        parser.StartDoctypeDeclHandler = doctype
        self.open_files.append(Path(path).expanduser().resolve())
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(f"{path}, line {error.lineno + skipped}: broken XML ({reason})") from None
        self.open_files.pop()
        if len(stack[0].children) != 1:
            raise InputError(f"{path}: the file must have one root element")
        return stack[0].children[0]

    def _include(self, element: Element, depth: int) -> list[Element]:
        href = unquote(element["href"])
        target = Path(element.path).expanduser().parent / href
        if ":" in href or "\0" in href or not target.resolve().is_relative_to(self.open_files[0].parent):
            raise element.error(f"XInclude of {href!r} is refused: only files in the model's own folder are read")
        if target.resolve() in self.open_files:
            raise element.error(f"a cycle of XIncludes: {href!r} includes itself")
        if not target.is_file():
            raise element.error(f"XInclude of {href!r}: no such file")
        if element.attributes.get("parse", "xml") != "xml":
            raise element.error("XInclude of plain text is not supported")
        pointer = element.attributes.get("xpointer")
        steps = re.fullmatch(r"xpointer\(((?:/(?:[\w-]+|\*))+)\)", pointer or "xpointer(/*)")
        if not steps:
            raise element.error(
                f"the xpointer {pointer!r} is not supported; use a plain path, as in xpointer(/opsa-mef/*)"
            )
        found = [Element("", {}, "", 0, [self.load(target, depth)])]
        for step in steps[1].split("/")[1:]:
            found = [child for parent in found for child in parent.children if step in ("*", child.tag)]
        if not found:
            raise element.error(f"the xpointer {pointer!r} selects nothing in {href!r}")
        return found
