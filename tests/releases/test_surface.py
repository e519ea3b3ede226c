"""Every name, argument, flag and route that a release offered is still there."""

import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from tests.releases import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


def broken(line):
    path, _, arguments = line.partition(" (")
    module, _, name = path.partition(":")
    *owners, last = name.split(".")
    try:
        owner = reduce(getattr, owners, import_module(module))
        value = getattr(owner, last)
    except (ImportError, AttributeError):
        is_field = (
            owners and "owner" in locals() and inspect.isclass(owner) and last in surface.members(owner)
        )
        return None if is_field else "is gone"
    now = surface.parameters(value) if arguments else None
    return (
        now is not None and not takes(now, arguments.removesuffix(")").split()) and f"takes {' '.join(now)}"
    )


def takes(now, old):
    """Whether every call that fitted the old parameters fits the new."""
    placed, old_placed = ([each.rstrip("=") for each in side if each[0] not in "!*"] for side in (now, old))
    names, old_names = ({each.strip("!="): each for each in side if each[0] != "*"} for side in (now, old))
    is_open = any(each.startswith("**") for each in now)
    return (
        (placed[: len(old_placed)] == old_placed or (is_open and any(e[0] == "*" != e[1] for e in now)))
        and (old_names.keys() <= names.keys() or is_open)
        and all(each[-1] == "=" or old_names.get(name, "=")[-1] != "=" for name, each in names.items())
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_releases_names_still_stand(release):
    lines = release.read_text("utf-8").splitlines()
    offered = {*surface.commands(), *surface.routes()}
    faults = [line for line in lines if line.startswith(("command ", "route ")) and line not in offered]
    faults += [f"{line} {fault}" for line in lines if ":" in line.split()[0] and (fault := broken(line))]
    assert not faults, "\n".join(faults)


def test_the_check_sees_each_kind_of_break():
    assert broken("services.periods:gone") and broken("services.periods:Period.gone")
    assert not takes(["a", "b"], ["a"]) and not takes(["b", "a"], ["a", "b"]) and not takes(["a"], ["a="])
    assert not takes(["a"], ["a", "!b="]) and takes(["a", "b=", "!c="], ["a", "!b="])
