"""The phrases that stand as literals in the Python source."""

import ast
import re
from collections.abc import Iterator

from services.wording import PACKAGES, ROOT, Found

# Which of a function's first arguments is which.
_CALLS = {
    "msg": ("text",),
    "msgc": ("context", "text"),
    "msgn": ("text", "plural"),
}
_FIELDS = re.compile(r"\{(?:[^{}]|\{\w+\})*\}")


def sources() -> Iterator[tuple[str, ast.Module]]:
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def has_words(template: str) -> bool:
    return re.search("[A-Za-z]", _FIELDS.sub("", template)) is not None


def gather() -> Iterator[Found]:
    for file, tree in sources():
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id in _CALLS:
                roles = dict(zip(_CALLS[call.func.id], call.args, strict=False))
                texts = {role: each.value for role, each in roles.items() if isinstance(each, ast.Constant)}
                if len(texts) < len(roles):
                    raise SyntaxError(f"{file}:{call.lineno}: the template of a message must be a literal")
                if has_words(text := str(texts["text"])):
                    plural, context = (str(texts[r]) if r in texts else None for r in ("plural", "context"))
                    yield Found(file, text, plural, context, has_fields=True)
