"""The package opens on the paper, keeps the rest behind closed doors, and loads only what is used."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import ebfreq

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "ebfreq"
SOURCES = sorted(PACKAGE.rglob("*.py"))
# Each part may import from its own layer and from those before it. The paper's modules are "".
LAYERS = [
    {"_support", ""},
    {"_estimator"},
    {"experiments", "claims", "plots", "_readers"},
    {"_runs"},
    {"_cli", "__main__"},
]


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported(path):
    """Yield each name that a file imports from ebfreq, with the module that it comes from."""
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ebfreq"):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("ebfreq."))


def is_private(name):
    return bool(re.fullmatch(r"_[^_]\w*[^_]", name))


def layer(part):
    return next((index for index, parts in enumerate(LAYERS) if part in parts), 0)


def loaded_by(code):
    """Return the modules that are loaded once `code` has run in a new Python, free of warnings."""
    command = [sys.executable, "-W", "error", "-c", f"{code}\nimport sys; print(*sys.modules)"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_the_top_holds_the_paper_and_closed_doors():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert {name for name in folders if name[0] != "_"} == {"claims", "experiments", "plots"}
    assert not [path for path in SOURCES if is_private(path.stem) and path.parent == PACKAGE]
    inside = [path for path in SOURCES if is_private(path.relative_to(PACKAGE).parts[0])]
    assert inside and not [path for path in inside if is_private(path.stem)]


def test_an_underscore_name_stays_in_its_file():
    reached = []
    for path in SOURCES:
        reached += [(path.name, name) for name in imported(path) if is_private(name.split(".")[-1])]
        tree = nodes(path)
        own = {node.name for node in tree if isinstance(node, ast.FunctionDef)}
        for node in tree:
            if isinstance(getattr(node, "ctx", None), ast.Store):
                own.add(getattr(node, "id", None) or getattr(node, "attr", None))
        # The standard library has a few public names with an underscore.
        own |= {"_replace", "_asdict", "_exit", "_SubParsersAction"}
        used = {node.attr for node in tree if isinstance(node, ast.Attribute)}
        reached += [(path.name, name) for name in used - own if is_private(name)]
    modules = {path.stem for path in SOURCES}
    assert not [pair for pair in reached if pair[1].split(".")[-1] not in modules]


def test_imports_point_one_way():
    wrong = []
    for path in SOURCES:
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imported(path) if part not in ("__init__", "_compat") else ():
            used = name.split(".")[1]
            if used == "_compat" or layer(used) > layer(part):
                wrong += [(path.name, name)] * (used != "__version__")
    # A fit draws itself, and loads the plots only when it is asked to.
    assert {(file, name.split(".")[1]) for file, name in wrong} == {("fit.py", "plots")}


@pytest.mark.parametrize("source", sorted(ROOT.glob("notebooks/*.py")), ids=lambda path: path.stem)
def test_a_notebook_uses_nothing_private_and_no_old_path(source):
    for name in imported(source):
        top = name.split(".")[1]
        assert not any(map(is_private, name.split("."))), name
        assert top in ebfreq.__all__ or any(PACKAGE.glob(f"{top}*")), name
    assert not [
        n.attr for n in nodes(source) if isinstance(n, ast.Attribute) and is_private(n.attr)
    ]


def test_the_model_loads_alone():
    assert len([name for name in loaded_by("import ebfreq.model") if "ebfreq" in name]) <= 8


def test_a_fit_loads_no_plotting_no_pandas_and_no_old_path():
    loaded = loaded_by("import ebfreq; ebfreq.estimate(ebfreq.simulate([1], 0.1, rng=0).snapshots)")
    assert not {"matplotlib", "pandas", "ebfreq._readers", "ebfreq._compat"} & set(loaded)


def test_late_names_are_listed_and_a_wrong_one_is_refused():
    assert set(ebfreq.__all__) <= set(dir(ebfreq))
    assert all(getattr(ebfreq, name) for name in ebfreq.__all__)
    with pytest.raises(AttributeError, match="no attribute 'estimat'"):
        ebfreq.estimat  # noqa: B018


def test_an_editor_finds_every_late_name():
    import jedi

    script = jedi.Script("import ebfreq\nebfreq.", project=jedi.Project(ROOT))
    kinds = {each.name: each.infer()[0].type for each in script.complete() if each.infer()}
    assert set(ebfreq.__all__) <= kinds.keys()
    assert (kinds["estimate"], kinds["read"], kinds["Fit"]) == ("function", "function", "class")


def test_no_two_parts_of_the_estimator_import_each_other():
    uses = {}
    for path in (PACKAGE / "_estimator").rglob("*.py"):
        part = path.relative_to(PACKAGE / "_estimator").parts[0].removesuffix(".py")
        names = [name.split(".") for name in imported(path)]
        uses.setdefault(part, set()).update(n[2] for n in names if n[1] == "_estimator")
    order = TopologicalSorter({part: used - {part} for part, used in uses.items()})
    assert len(list(order.static_order())) > 10  # it raises on a cycle
