"""Write reference.md from the docstrings. `make reference` runs this in FreeCAD.

The package is imported only to find where each name is defined. All text comes from its source,
so that the page is the same with every version of Python and numpy.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache, reduce
from pathlib import Path

import lattice_workbench as lw

PAGE = Path(__file__).with_name("reference.md")
OPENING = """\
# API reference

`make reference` writes this page from the docstrings, so change those and not the page.
[Scripting](scripting.md) shows the calls at work, and has the table of settings.

All names are those of `import lattice_workbench as lw`. Units are mm, N and MPa unless it says
otherwise. The examples are fragments: they take a `document`, `part`, `analysis` or `study` as
given.

| In a signature | Is |
| --- | --- |
| `DocumentObject` | an object of a FreeCAD document, such as a part, an analysis or a study |
| `Progress` | a function of the share done and a message; `silent` does nothing |
| `PathLike` | a string or a `pathlib.Path` |
| `Point` | three numbers: x, y and z |
| `Floats`, `Ints`, `Bools` | numpy arrays. A text such as (n, 3) gives the shape of one |"""
TASKS = {
    "Supports and loads": """add_analysis add_support add_pin_support add_force add_pressure
        add_bearing_load add_remote_load add_mass add_self_weight add_acceleration add_rotation""",
    "Materials": "Material AL_2024_T3 TYPICAL_MATERIALS complete_material",
    "Setting up a study": """import_part make_study configure suggest_cell_size
        suggest_grid_rotation review""",
    "Sizing the lattice": "optimize refine grade result_of is_up_to_date Result",
    "Judging a design": """verify Verification estimate_verification compare trade_off
        printability""",
    "Building and exporting": "export export_all Export estimate_export fill",
    "Cells": """Cell cell_shape define_cell_type homogenize Properties make_cell configure_cell
        homogenize_cell""",
    "Libraries": "library Library sweep cell_chart",
    "Progress and errors": """TerminalProgress LatticeError InputError FilletError GeometryError
        SolverError Cancelled""",
}
"""The names under each heading. A record that has no public name follows what returns it."""
MODULES = {"examples": "Example parts", "paper": "The studies of the paper"}
CONSTANTS = "lattice_workbench.problem.material"
"""The module that defines those of the API, since a value does not tell."""
INNER = "Curves", "JointType", "Paper", "TriangleMesh", "View", "Window"
"""Classes that records hold, but that only the workbench needs the whole of."""
VIEWED = "Design", "Distribution", "CellResponse", "Advice"
"""The records of a result, which users read through its views."""
WIDTH = 100

Definition = ast.FunctionDef | ast.ClassDef


@cache
def source_of(module: str) -> tuple[str, ast.Module]:
    text = Path(sys.modules[module].__file__).read_text(encoding="utf-8")
    return text, ast.parse(text)


def written(node: ast.AST, module: str) -> str:
    return " ".join(ast.get_source_segment(source_of(module)[0], node).split())


def definition_of(thing: object) -> Definition:
    body = source_of(thing.__module__)[1].body
    return next(n for n in body if isinstance(n, Definition) and n.name == thing.__name__)


def named(name: str) -> object:
    return reduce(getattr, name.split("."), lw)


def tasks() -> dict[str, list[str]]:
    found = {task: names.split() for task, names in TASKS.items()}
    if unplaced := set(lw.__all__).difference(MODULES, *found.values()):
        sys.exit(f"Add {', '.join(sorted(unplaced))} to the TASKS of {__file__}.")
    for name, task in MODULES.items():
        module = named(name)
        own = [n.name for n in source_of(module.__name__)[1].body if is_public(n)]
        members = sorted(getattr(module, "__all__", own), key=lambda each: each[0].isupper())
        found[task] = [f"{name}.{each}" for each in members]
    return found


def is_public(node: ast.AST) -> bool:
    return isinstance(node, Definition) and not node.name.startswith("_")


def decorators(node: ast.FunctionDef) -> set[str]:
    return set(map(ast.unparse, node.decorator_list))


def is_property(node: ast.FunctionDef) -> bool:
    return bool(decorators(node) & {"property", "cached_property"})


def methods(node: ast.ClassDef) -> list[ast.FunctionDef]:
    """With its properties. One that has no docstring is not meant for users."""
    functions = (n for n in node.body if isinstance(n, ast.FunctionDef))
    return [n for n in functions if is_public(n) and ast.get_docstring(n)]


def attributes(body: list[ast.stmt]) -> Iterator[tuple[str, ast.stmt, str]]:
    """Each public name that is assigned, with the docstring under it."""
    for node, after in zip(body, [*body[1:], None], strict=True):
        match node:
            case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]) if name[0] != "_":
                match after:
                    case ast.Expr(ast.Constant(str(text))):
                        yield name, node, inspect.cleandoc(text)
                    case _:
                        yield name, node, ""


def split(docstring: str | None) -> tuple[list[str], str]:
    """Its paragraphs, and its example: the last paragraph, if that is code."""
    paragraphs = docstring.split("\n\n") if docstring else []
    if len(paragraphs) > 1:
        try:
            ast.parse(example := textwrap.dedent(paragraphs[-1]))
        except SyntaxError:
            return paragraphs, ""
        return paragraphs[:-1], example
    return paragraphs, ""


def code(text: str) -> str:
    """Not marked `python`, since the tests run such blocks."""
    return f"```py\n{text}\n```"


def escaped(text: str) -> str:
    """Of the characters that Markdown would act on, outside its spans of code."""
    return re.sub(r"`[^`]*`|([*<])", lambda found: "\\" * bool(found[1]) + found[0], text)


def prose(docstring: str | None) -> Iterator[str]:
    paragraphs, example = split(docstring)
    yield from map(escaped, paragraphs)
    if example:
        yield code(example)


def parameters(node: ast.FunctionDef, module: str) -> list[str]:
    def one(argument: ast.arg, default: ast.expr | None = None) -> str:
        text = f"{argument.arg}: {written(argument.annotation, module)}"
        return f"{text} = {written(default, module)}" if default else text

    given = node.args
    plain = [each for each in given.posonlyargs + given.args if each.arg not in ("self", "cls")]
    found = list(map(one, plain, [None] * (len(plain) - len(given.defaults)) + given.defaults))
    if given.vararg or given.kwonlyargs:
        found.append(f"*{one(given.vararg) if given.vararg else ''}")
    found += map(one, given.kwonlyargs, given.kw_defaults)
    return [*found, f"**{one(given.kwarg)}"] if given.kwarg else found


def signature(name: str, node: ast.FunctionDef, module: str, width: float = WIDTH) -> str:
    listed = parameters(node, module)
    returns = written(node.returns, module).replace('"', "")
    end = ")" if returns == "None" else f") -> {returns}"
    if len(line := f"{name}({', '.join(listed)}{end}") <= width:
        return line
    return "\n".join([f"{name}(", *(f"    {each}," for each in listed), end])


def table(title: str, rows: list[tuple[str, str | None]]) -> Iterator[str]:
    def cell(docstring: str | None) -> str:
        paragraphs, example = split(docstring)
        line = example.replace("\n", "; ")
        said = [*map(escaped, paragraphs), f"For example, `{line}`" * bool(line)]
        return " ".join(" ".join(said).split())

    lines = [[title, "Meaning"], ["---", "---"], *([f"`{a}`", cell(b)] for a, b in rows)]
    if rows:
        yield "\n".join(
            "| " + " | ".join(each.replace("|", "\\|") for each in line) + " |" for line in lines
        )


def members(node: ast.ClassDef, module: str) -> Iterator[str]:
    fields, calls = [], []
    for name, field, docstring in attributes(node.body):
        match field:
            case ast.Assign(value=ast.Call(ast.Subscript(ast.Name("View"), kind))):
                fields.append((f"{name}: {written(kind, module)}", docstring))
            case ast.AnnAssign(annotation=kind) if written(kind, module) not in VIEWED:
                is_plain = isinstance(field.value, ast.Constant) and is_input(node)
                default = f" = {written(field.value, module)}" if is_plain else ""
                fields.append((f"{name}: {written(kind, module)}{default}", docstring))
    for each in methods(node):
        if is_property(each):
            kind = written(each.returns, module).replace('"', "")
            fields.append((f"{each.name}: {kind}", ast.get_docstring(each)))
        else:
            name = f"{node.name}." * ("classmethod" in decorators(each)) + each.name
            calls.append((signature(name, each, module, float("inf")), ast.get_docstring(each)))
    yield from table("Attribute", fields)
    yield from table("Method", calls)


def is_input(node: ast.ClassDef) -> bool:
    """Whether users make it themselves, so that its defaults matter: its example does."""
    return f"lw.{node.name}(" in split(ast.get_docstring(node))[1]


def records_in(thing: object) -> Iterator[type]:
    """The package's classes that a function returns, or that a class holds or returns."""
    node, names = definition_of(thing), vars(sys.modules[thing.__module__])
    if isinstance(node, ast.FunctionDef):
        kinds = [node.returns]
    else:
        kinds = [n.annotation for n in node.body if isinstance(n, ast.AnnAssign)]
        kinds += [n.value for n in node.body if isinstance(n, ast.Assign)]
        kinds += [each.returns for each in methods(node)]
    for name in (n.id for kind in kinds for n in ast.walk(kind) if isinstance(n, ast.Name)):
        found = names.get(name)
        if inspect.isclass(found) and found.__module__.startswith(lw.__name__):
            yield found


def heading(name: str, thing: object) -> str:
    """`library` and `Library` would otherwise have one anchor."""
    return f"class {name}" if inspect.isclass(thing) else name


def entry(name: str, thing: object) -> Iterator[str]:
    yield f"### {heading(name, thing)}"
    if not callable(thing):
        defined = attributes(source_of(CONSTANTS)[1].body)
        yield from prose(next(text for each, _, text in defined if name == f"lw.{each}"))
        return
    node, module = definition_of(thing), thing.__module__
    if isinstance(node, ast.FunctionDef):
        yield code(signature(name, node, module))
        yield from prose(ast.get_docstring(node))
        return
    for each in node.body:
        if isinstance(each, ast.FunctionDef) and each.name == "__init__" and is_input(node):
            yield code(signature(name, each, module))
    if issubclass(thing, Exception):
        yield f"Derives from {' and '.join(f'`{base.__name__}`' for base in thing.__bases__)}."
    yield from prose(ast.get_docstring(node))
    yield from members(node, module)


def contents() -> dict[str, dict[str, object]]:
    """For each task, what its entries describe, by their headings."""
    public = {
        task: {f"lw.{name}": named(name) for name in names} for task, names in tasks().items()
    }
    seen = [thing for things in public.values() for thing in things.values() if callable(thing)]

    def with_records(name: str, thing: object) -> Iterator[tuple[str, object]]:
        yield name, thing
        for record in records_in(thing) if callable(thing) else ():
            if record not in seen and record.__name__ not in INNER + VIEWED:
                seen.append(record)
                yield from with_records(record.__name__, record)

    return {
        task: dict(pair for each in things.items() for pair in with_records(*each))
        for task, things in public.items()
    }


def anchor(title: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def page() -> str:
    index, blocks = ["| Task | Names |", "| --- | --- |"], []
    for task, things in contents().items():
        links = ", ".join(
            f"[{name.removeprefix('lw.')}](#{anchor(heading(name, thing))})"
            for name, thing in things.items()
        )
        index.append(f"| {task} | {links} |")
        blocks += [f"## {task}", *(block for each in things.items() for block in entry(*each))]
    return "\n\n".join([OPENING, "\n".join(index), *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
