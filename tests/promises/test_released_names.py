"""A program written against a release keeps working.

At a release, run this file as a script and keep what it prints as VERSION/names.txt.
"""

import argparse
import ast
import inspect
import pkgutil
import re
from enum import EnumType
from importlib import import_module
from inspect import Parameter
from pathlib import Path

import pytest
from ebfreq.runs.catalogue import NOTEBOOK_DIR, default_parameters

import ebfreq

LISTINGS = sorted(Path(__file__).parent.glob("*/names.txt"))
PROTOCOLS = {"__array__", "__call__", "__getitem__", "__iter__", "__len__"}


def literal(default):
    """Return a default that can be written down, or else its text without any address."""
    try:
        return ast.literal_eval(repr(default))
    except (ValueError, SyntaxError):
        return default if default is Parameter.empty else re.sub(r" at 0x\w+", "", repr(default))


def arguments(function):
    """Spell a signature with its defaults, and no annotations."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty, default=literal(p.default)) for p in parameters]
    return str(inspect.Signature(bare))


def same_default(was, now):
    """Whether a default still means the same; that of a dataclass may have gained fields."""
    if isinstance(was, str) and isinstance(now, str) and was.endswith(")"):
        return now.startswith(was[:-1])
    return was is Parameter.empty or (type(was), was) == (type(now), now)


def accepts(function, released):
    """Whether every call that fitted the `released` signature still means the same."""
    old = inspect.signature(eval(f"lambda {released[1:-1]}: None")).parameters.values()
    new = inspect.signature(function)
    by_place = [p for p in old if p.kind <= p.POSITIONAL_OR_KEYWORD]
    places = [p for p in new.parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]
    if len(places) < len(by_place) or any(
        was.kind != was.POSITIONAL_ONLY and (was.name, was.kind) != (now.name, now.kind)
        for was, now in zip(by_place, places, strict=False)
    ):
        return False
    starred = {p.kind for p in old if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    try:
        for call in old, [p for p in old if p.default is p.empty]:
            keywords = {p.name: 0 for p in call if p.kind == p.KEYWORD_ONLY}
            new.bind(*(p for p in call if p in by_place), **keywords)
    except TypeError:
        return False
    defaults = {name: literal(p.default) for name, p in new.parameters.items()}
    kept = all(same_default(p.default, defaults.get(p.name)) for p in old)
    return kept and starred <= {p.kind for p in new.parameters.values()}


def members(cls):
    """Return a class's methods, properties, fields and the attributes that it sets on itself."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("ebfreq"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            for node in ast.walk(ast.parse(inspect.getsource(base))):
                stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if stored and ast.unparse(node.value) == "self":
                    names.add(node.attr)
    return {name for name in names if not name.startswith("_") or name in PROTOCOLS}


def defined(module):
    """Return the names that a module defines or exports; those that it merely imports are not its."""
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names += [part.id for part in ast.walk(target) if isinstance(part, ast.Name)]
    return sorted({name for name in names if name == "__version__" or not name.startswith("_")})


def flags():
    commands = argparse.ArgumentParser().add_subparsers()
    for name in "analyze", "notebooks", "reproduce":
        import_module(f"ebfreq.cli.{name}").register(commands)
    for name, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                for choice in action.choices or [""]:
                    count = {None: 1}.get(action.nargs, action.nargs)
                    yield f"command {name} {flag} [{count}] {choice}".strip()
                yield f"command {name} {flag} defaults to {action.default!r}"


def parameters():
    for notebook in sorted(NOTEBOOK_DIR.glob("*.ipynb")):
        for name in default_parameters(notebook):
            yield f"notebook {notebook.stem} {name}"


def notebook_imports():
    """Yield what the notebooks import, private or not, since users keep copies of them."""
    found = set()
    for source in NOTEBOOK_DIR.glob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ebfreq"):
                found |= {f"{node.module}:{alias.name}" for alias in node.names}
    yield from sorted(found)


def library():
    def spelt(value):
        ours = getattr(value, "__module__", "").startswith("ebfreq") and callable(value)
        try:  # an enumeration's signature is Python's, and changes with it
            return arguments(value) if ours and not isinstance(value, EnumType) else ""
        except ValueError:  # an exception class has no signature
            return ""

    found = [module.name for module in pkgutil.walk_packages(ebfreq.__path__, "ebfreq.")]
    for path in ["ebfreq", *(name for name in found if "._" not in name)]:
        module = import_module(path)
        for name in defined(module):
            value = getattr(module, name)
            # A constructor with a private argument is not for users.
            yield f"{path}:{name}{'' if re.search(r'[( ]_', spelt(value)) else spelt(value)}"
            # A class from a private module has its members listed where it is exported.
            if inspect.isclass(value) and (value.__module__ == path or "._" in value.__module__):
                for member in sorted(members(value)):
                    method = getattr(value, member, None)
                    yield f"{path}:{name}.{member}{spelt(method) if callable(method) else ''}"


def is_kept(line):
    path, signature = re.fullmatch(r"([^(]*)(.*)", line).groups()
    try:
        if "." in path.partition(":")[2] and not signature:
            owner, _, member = path.rpartition(".")
            return member in members(pkgutil.resolve_name(owner))
        module, _, name = path.partition(":")
        __import__(module, fromlist=[name.partition(".")[0]])  # the name may be a submodule's
        value = pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return False
    return not signature or accepts(value, signature)


@pytest.mark.parametrize("listing", LISTINGS, ids=lambda path: path.parent.name)
def test_every_released_name_and_argument_is_kept(listing):
    offered = {*flags(), *parameters()}
    lines = listing.read_text(encoding="utf-8").splitlines()
    lost = [x for x in lines if not (is_kept(x) if x.startswith("ebfreq") else x in offered)]
    assert lines and not lost, "released, and now missing or changed:\n" + "\n".join(lost)


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        (lambda a, b=0, *, c=0: 0, True),
        (lambda a=0, b=0, new=0, *, other=0, c=0: 0, True),
        (lambda a, new=0, b=0, *, c=0: 0, False),
        (lambda renamed, b=0, *, c=0: 0, False),
        (lambda a, b, *, c=0: 0, False),
        (lambda a, *, b=0, c=0: 0, False),
        (lambda a, b=0: 0, False),
        (lambda a, b=0, *, c=0, new: 0, False),
        (lambda a, b=1, *, c=0: 0, False),
        (lambda a, b=0, *, c=None: 0, False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(now, kept):
    assert accepts(now, "(a, b=0, *, c=0)") == kept


def test_the_check_misses_what_is_gone():
    assert LISTINGS
    assert not any(map(is_kept, ["ebfreq.gone:x", "ebfreq:gone", "ebfreq:Fit.gone"]))


if __name__ == "__main__":
    print(*dict.fromkeys([*library(), *notebook_imports(), *flags(), *parameters()]), sep="\n")
