"""English that would reach a reader without passing through the catalogue."""

import ast
import re
from collections.abc import Iterator

from services.wording.literals import sources

# A reader never sees these: they are faults of the program, or of Python's own protocols.
_PROGRAMMERS = {"AssertionError", "AttributeError", "KeyError", "NotImplementedError", "RuntimeError"}
_PROGRAMMERS |= {"SyntaxError", "TypeError"}
_SPEAKING = {"note", "print", "Column", "Invalid", "unreadable", "FileError", "SiteError", "CannotRun"}
_MESSAGES = {"msg", "msgc", "msgn", "phrase"}
_SENTENCE = re.compile(r"[A-Za-z]{2,}[,;:]? +[A-Za-z]{2,}|^ ?[a-z]{3,} $")


def untranslatable() -> Iterator[tuple[str, int, str]]:
    """The file, line and text of each sentence that is raised or printed as a plain string."""
    for file, tree in sources():
        found = {(text.lineno, str(text.value)) for call in _speaking(tree) for text in _sentences(call)}
        yield from ((file, line, text) for line, text in sorted(found))


def _name(call: ast.Call) -> str:
    return call.func.id if isinstance(call.func, ast.Name) else getattr(call.func, "attr", "")


def _speaking(tree: ast.Module) -> Iterator[ast.Call]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
            if _name(node.exc) not in _PROGRAMMERS:
                yield node.exc
        elif isinstance(node, ast.Call) and _name(node) in _SPEAKING:
            yield node


def _sentences(node: ast.AST) -> Iterator[ast.Constant]:
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and _SENTENCE.search(node.value):
        yield node
    is_message = isinstance(node, ast.Call) and _name(node) in _MESSAGES
    for child in node.keywords if isinstance(node, ast.Call) and is_message else ast.iter_child_nodes(node):
        yield from _sentences(child)
