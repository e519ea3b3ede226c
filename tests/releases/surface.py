"""What a release offers to programs, as lines of text.

In a checkout of a release, `python tests/releases/surface.py > tests/releases/COMMIT.txt` records it.
Then take out the inner parts of `services`: the promise covers only what a program could do a job with.
"""

import ast
import dataclasses
import inspect
import pkgutil
from importlib import import_module

PACKAGES = ("factors", "calculators", "services")


def parameters(function):
    """Their names in order, with `=` after an optional one; or None if it has no signature to speak of."""
    if inspect.isclass(function) and hasattr(function, "model_fields"):
        return [f"!{name}{'=' * (not each.is_required())}" for name, each in function.model_fields.items()]
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [
        stars.get(each.kind, "!" if each.kind is each.KEYWORD_ONLY else "")
        + each.name
        + "=" * (each.default is not each.empty)
        for each in found
        if not each.name.startswith("_")
    ]


def members(cls):
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    declared = (name for each in cls.__mro__ for name in inspect.get_annotations(each))
    return {*dir(cls), *fields, *getattr(cls, "model_fields", ()), *declared}


def _defined(module):
    for node in ast.parse(inspect.getsource(module) or "").body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [each.id for target in targets if target for each in ast.walk(target) if hasattr(each, "id")]
        yield from (name for name in [*names, getattr(node, "name", "_")] if not name.startswith("_"))


def _line(path, value):
    found = parameters(value) if inspect.isroutine(value) or inspect.isclass(value) else None
    return path if found is None else f"{path} ({' '.join(found)})"


def names():
    for package in map(import_module, PACKAGES):
        for found in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
            if "__main__" not in found.name and not found.name.startswith("services.cli"):
                module = import_module(found.name)
                for name in _defined(module):
                    yield _line(f"{found.name}:{name}", value := getattr(module, name))
                    if inspect.isclass(value) and value.__module__ == found.name:
                        own = {*vars(value), *inspect.get_annotations(value)} - {"model_config"}
                        for each in sorted(n for n in own if not n.startswith("_")):
                            yield _line(f"{found.name}:{name}.{each}", getattr(value, each, None))


def commands():
    from services.cli.main import command_line

    for name, command in command_line().commands.items():
        for option in command.params:
            if option.param_type_name == "option":
                yield from (f"command {name} {flag} {option.envvar}" for flag in option.opts)


def routes():
    from services.api.app import create_app
    from services.api.service import Service
    from services.api.tokens import Tokens

    paths = create_app(Service(None, None, None, Tokens())).openapi()["paths"]
    for path, operations in paths.items():
        for method, operation in operations.items():
            yield f"route {method} {path}"
            yield from (f"route {method} {path} {each['name']}" for each in operation.get("parameters", ()))


if __name__ == "__main__":
    print(*dict.fromkeys(names()), *commands(), *routes(), sep="\n")
