"""Listings, cut from the source that really runs."""

import ast
import functools
import textwrap
from collections.abc import Iterable

from lmhw.errors import BuildError
from lmhw.publish.filters import block
from lmhw.publish.resources import PACKAGE


def listing(path: str, *names: str) -> str:
    """The named classes, functions or methods ("Class.method") of a file in the package."""
    return _excerpt(path, [_definition(path, name) for name in names])


@functools.cache
def listing_with_helpers(dotted_name: str) -> str:
    """A whole module, or a definition of one followed by all that it uses from that module."""
    whole = dotted_name.removeprefix("lmhw.").replace(".", "/")
    if (file := PACKAGE / f"{whole}.py").is_file():
        return block(f"# lmhw/{whole}.py\n{file.read_text('utf-8')}", "python")
    module, _, name = whole.rpartition("/")
    path = f"{module}.py"
    used = [_definition(path, name)]
    defined = {_name(node): node for node in _parsed(path)[0].body}
    for definition in used:  # the list grows as helpers are found
        for node in ast.walk(definition):
            if isinstance(node, ast.Name) and node.id in defined and defined[node.id] not in used:
                used.append(defined[node.id])
    return _excerpt(path, used)


@functools.cache
def _parsed(path: str) -> tuple[ast.Module, list[str]]:
    if not (PACKAGE / path).is_file():
        raise BuildError(f"there is no file lmhw/{path} to list")
    source = (PACKAGE / path).read_text("utf-8")
    return ast.parse(source), source.splitlines()


def _name(node: ast.AST) -> str | None:
    if isinstance(node, ast.Assign):
        node = node.targets[0]
    elif isinstance(node, ast.AnnAssign):
        node = node.target
    return node.id if isinstance(node, ast.Name) else getattr(node, "name", None)


def _definition(path: str, name: str) -> ast.stmt:
    node: ast.AST = _parsed(path)[0]
    for part in name.split("."):
        children = {_name(child): child for child in getattr(node, "body", ())}
        if part not in children:
            raise BuildError(f"lmhw/{path} has no {name} to list")
        node = children[part]
    assert isinstance(node, ast.stmt)
    return node


def _excerpt(path: str, nodes: Iterable[ast.stmt]) -> str:
    lines = _parsed(path)[1]
    texts = (textwrap.dedent("\n".join(lines[n.lineno - 1 : n.end_lineno])) for n in nodes)
    return block(f"# lmhw/{path}\n" + "\n\n".join(texts), "python")
