"""Write or update the Qt Linguist file of a language, from the text that the package marks.

    python resources/translations/extract.py de

Translations that the file has are kept. Those whose text is gone are marked as vanished.
"""

import argparse
import ast
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
OWN, PROPERTIES = "Lattice", "App::Property"
"""The contexts. FreeCAD looks up the tooltips of all properties in the second."""

Key = tuple[str, str]
"""A context and a text."""


def marked(call: ast.Call) -> Iterator[tuple[str, ast.expr]]:
    """The arguments that are text for people, each with its context."""
    name = "tr" if getattr(call.func, "attr", "") == "saying" else getattr(call.func, "id", "")
    match name, call.args:
        case "tr" | "translatable", [text, *_]:
            yield OWN, text
        case "translate" | "QT_TRANSLATE_NOOP", [ast.Constant(str(context)), text, *_]:
            yield context, text
        case "Property" | "output", arguments:
            named = [each.value for each in call.keywords if each.arg == "tooltip"]
            yield from ((PROPERTIES, text) for text in arguments[3:4] + named)


def texts(tree: ast.Module) -> Iterator[tuple[str, ast.expr]]:
    for node in ast.walk(tree):
        match node:
            case ast.Call():
                yield from marked(node)
            case ast.Assign([ast.Name(name)], ast.Dict(values=tips)) if name.endswith("TOOLTIPS"):
                yield from ((PROPERTIES, text) for text in tips)


def locations() -> dict[Key, list[tuple[str, int]]]:
    """The files and lines at which each text stands."""
    found: dict[Key, list[tuple[str, int]]] = {}
    for path in sorted((ROOT / "lattice_workbench").rglob("*.py")):
        file = f"../../{path.relative_to(ROOT).as_posix()}"
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for context, text in sorted(texts(tree), key=lambda each: each[1].lineno):
            if isinstance(text, ast.Constant) and isinstance(text.value, str) and text.value:
                found.setdefault((context, text.value), []).append((file, text.lineno))
    return found


def messages_in(path: Path) -> dict[Key, Element]:
    return {
        (context.findtext("name", ""), message.findtext("source", "")): message
        for context in (ElementTree.parse(path).iter("context") if path.exists() else ())
        for message in context.iter("message")
    }


def updated(message: Element | None, text: str, places: list[tuple[str, int]]) -> Element:
    """With all that its translator has written, such as comments."""
    if message is None:
        message = Element("message")
        SubElement(message, "source").text = text
    if (translation := message.find("translation")) is None:
        translation = SubElement(message, "translation", type="unfinished")
    # Qt's two words for text that is gone tell whether its translation was finished.
    is_finished = translation.attrib.pop("type", "") in ("", "vanished")
    if not places:
        translation.set("type", "vanished" if is_finished else "obsolete")
    elif not is_finished:
        translation.set("type", "unfinished")
    located = [Element("location", filename=file, line=str(line)) for file, line in places]
    message[:] = located + [child for child in message if child.tag != "location"]
    return message


def extract(code: str, folder: Path = HERE) -> Path:
    path = folder / f"GradedLattice_{code}.ts"
    old, places = messages_in(path), locations()
    translated = {key: [] for key, message in old.items() if message.findtext("translation")}
    root, contexts = Element("TS", version="2.1", language=code, sourcelanguage="en"), {}
    for key in places | translated:
        name, text = key
        if name not in contexts:
            contexts[name] = SubElement(root, "context")
            SubElement(contexts[name], "name").text = name
        contexts[name].append(updated(old.get(key), text, places.get(key, [])))
    ElementTree.indent(root, "    ")
    body = ElementTree.tostring(root, encoding="unicode")
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n{body}\n', "utf-8")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("code", help="the language, such as de or pt-BR")
    code = parser.parse_args().code
    if not re.fullmatch(r"[a-z]{2,3}([-_][A-Za-z]{2,4})?", code):
        parser.error(f"{code!r} is no language code, such as de or pt-BR")
    try:
        print(extract(code))
    except (OSError, ElementTree.ParseError) as error:
        parser.exit(1, f"Cannot update the file for {code}: {error}\n")


if __name__ == "__main__":
    main()
