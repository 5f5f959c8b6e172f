"""A Jupyter notebook as Markdown. Its code is shown, never run."""

import base64
import json
import re
from collections.abc import Iterator
from typing import Any

from lmhw.documents.document import Cell, Passage
from lmhw.documents.markdown import fenced, printable
from lmhw.errors import InputError


def read_notebook(text: str, attachments: dict[str, str]) -> tuple[str, list[Passage], list[Cell]]:
    """The text of all cells, a passage for each, and where each begins. Fills `attachments`."""
    try:
        pieces = list(_pieces(json.loads(text), attachments))
    except json.JSONDecodeError as error:
        raise InputError(f"not a notebook: {error.msg} at line {error.lineno}") from error
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError("not a notebook of format 4: save it again from Jupyter") from error
    texts, passages, cells, line = [], [], [], 1
    for number, is_output, language, source in pieces:
        if not (source := printable(source).rstrip()):
            continue
        lines = range(line, line + source.count("\n") + 1)
        if language is None:
            passages.append(Passage(source, lines))
        else:
            passages.append(Passage(fenced(source, language), [line, *lines, lines[-1]]))
        texts.append(source)
        cells.append(Cell(line, number, is_output))
        line = lines[-1] + 2
    return "\n\n".join(texts) + "\n", passages, cells


def _pieces(
    notebook: dict[str, Any], attachments: dict[str, str]
) -> Iterator[tuple[int, bool, str | None, str]]:
    """The cell's number, whether this is its output, its language (None: Markdown) and its text."""

    def stored(bundle: dict[str, Any]) -> str:
        kind = next((kind for kind in bundle if kind.startswith("image/")), None)
        if kind is None:
            return ""
        content = "".join(bundle[kind])
        if content.lstrip().startswith("<"):  # SVG alone is stored as text
            content = base64.b64encode(content.encode()).decode()
        attachments[address := f"attachment:{len(attachments) + 1}"] = content
        return address

    language = notebook.get("metadata", {}).get("language_info", {}).get("name", "python")
    for number, cell in enumerate(notebook["cells"], 1):
        source = "".join(cell["source"])
        for name, bundle in cell.get("attachments", {}).items():
            source = source.replace(f"attachment:{name}", stored(bundle))
        languages = {"markdown": None, "code": re.sub(r"[^\w+]", "", language)}
        yield number, False, languages.get(cell["cell_type"], ""), source
        printed = ""  # one log may arrive as many outputs
        for output in cell.get("outputs", ()):
            printed += "".join(output.get("text", ""))
            bundle = output.get("data", {})
            picture = stored(bundle)
            shown = bundle.get("text/markdown") or bundle.get("text/latex")
            if picture or shown:
                yield number, True, "", printed
                yield number, True, None, f"![]({picture})" if picture else "".join(shown)
                printed = ""
            elif lines := output.get("traceback") or ["".join(bundle.get("text/plain", ""))]:
                printed += "".join(f"{line}\n" for line in lines if line)
        yield number, True, "", printed
