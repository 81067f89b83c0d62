"""A notebook's parameters: their defaults, and values for them from the command line."""

import ast
import json
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ebfreq._support.checks import true_or_false


def default_parameters(notebook: Path) -> dict[str, Any]:
    """Return the values that a notebook's parameters cell assigns."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
    return {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for cell in tagged
        for line in ast.parse("".join(cell["source"])).body
        if isinstance(line, ast.Assign)
    }


def parse_parameter(name: str, text: str, notebooks: Iterable[Path]) -> Any:
    """Return the value that `text` spells, refusing an unknown name or the wrong kind of value."""
    defaults = {k: v for notebook in notebooks for k, v in default_parameters(notebook).items()}
    if name not in defaults:
        near = get_close_matches(name, defaults, n=1)
        cure = f"did you mean {near[0]}?" if near else f"they take {', '.join(sorted(defaults))}"
        raise ValueError(f"the chosen notebooks have no parameter {name}; {cure}")
    if name.endswith("_dir"):
        raise ValueError(f"{name} lies in the run folder; choose that with --out")
    try:
        value = ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        value = text
    default = defaults[name]
    if isinstance(default, bool):
        return true_or_false(name, value)
    if isinstance(default, list | tuple):
        return list(value) if isinstance(value, list | tuple) else [value]
    if type(default) in (int, float) and type(value) not in (int, float):
        raise ValueError(f"{name} must be a number, such as {default}, got {text!r}")
    if name in ("n_trials", "n_samples", "n_snapshots") and (type(value) is not int or value < 1):
        raise ValueError(f"{name} must be a whole number of at least 1, got {text}")
    if name == "n_trials":
        from ebfreq.experiments.monte_carlo import MonteCarlo

        MonteCarlo(value)  # its limit, before a notebook starts
    return value
