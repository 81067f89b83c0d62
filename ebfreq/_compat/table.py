"""Where each released module and name now lives. Paths are written without `ebfreq.`."""

# A module of these packages kept its name, unless MODULES says otherwise.
PACKAGES = {
    "cli": "_cli",
    "estimation": "_estimator",
    "lines": "_estimator.lines",
    "marginal": "_estimator.marginal",
    "readers": "_readers",
    "runs": "_runs",
}

# The modules in which an old one's names are sought, in order.
MODULES = {
    "estimation.by_marginal": ["_estimator.methods.by_marginal"],
    "estimation.by_subspace": ["_estimator.methods.by_subspace"],
    "estimation.doubts": ["_estimator.report.remarks"],
    "estimation.fit": ["_estimator.fit", "_estimator.results", "_estimator.report.export"],
    "estimation.preparation": ["_estimator.panel.preparation"],
    "estimation.snapshot_length": ["_compat.retired"],
    "estimation.snapshots": ["_estimator.panel.snapshots"],
    "estimation.solution": [
        "_estimator.methods.solution",
        "_estimator.methods.model_checks",
        "_estimator.diagnostics",
    ],
    "estimation.table": ["_estimator.report.table"],
    "estimation.whitening": ["_estimator.panel.whitening"],
    "estimation.zoom": ["_estimator.panel.zoom"],
    "lines.bands": ["_estimator.lines.candidates"],
    "lines.fourier": ["_estimator.fourier"],
    "lines.vetting": ["_estimator.lines.detection"],
    "readers.settings": ["_readers.settings", "_compat.retired_readers"],
    "readers.wav": ["_readers.audio"],
    "runs.catalogue": ["_support.catalogue", "_runs.parameters"],
    # These two were private, but the notebooks of 0.2.0 import from them.
    "_extras": ["_support.extras"],
    "runs._verdict": ["plots.report"],
}

# Names that went their own way, as "module:new name", or "module" if the name is the same.
NAMES = {
    "cli.analyze": {
        "_in_flags": "_support.messages:in_flags",
        "_suggest_flags": "_support.messages:in_flags",
    },
    "estimation.by_marginal": {"solve_marginal": "_compat.retired"},
    "estimation.by_subspace": {
        "solve_with_cores": "_estimator.methods.by_subspace:solve_with_candidates"
    },
    "estimation.doubts": {"doubts_as_sentences": "_compat.retired"},
    "estimation.snapshots": {"as_samples": "_compat.retired"},
    "lines.bands": {"Candidates": "_estimator.lines.candidates:ScoredRanges"},
    "lines.tracking": {
        "Tracks": "_estimator.lines.tracking:FittedLines",
        "track": "_estimator.lines.tracking:fit_lines",
    },
    "lines.vetting": {"believable_cores": "_estimator.lines.detection:detected_bands"},
    "marginal.learning": {"learn_bands": "_compat.retired"},
    "marginal.priors": {
        "STRAY_SHARE": "_estimator.marginal.priors:OUTLIER_SHARE",
        "background": "_compat.retired",
        "member_shares": "_compat.retired",
        "unevenness": "_estimator.marginal.uniform",
    },
    "readers.labels": {"scales": "_readers.labels:has_scale_factor"},
    "readers.recording": {"settle": "_readers.recording:as_recording"},
    "readers.wav": {"read_wav": "_readers.audio:read_audio"},
    "runs._verdict": {"in_natural_unit": "_compat.retired"},
}

# Arguments that were renamed, from new to old, and the functions that have them.
OLD_KEYWORDS = {"candidates": "cores", "candidate": "core"}
WITH_OLD_KEYWORDS = {
    "chance_height",
    "detected_bands",
    "fit_lines",
    "likelihood_curves",
    "solve_with_candidates",
    "windows_around",
}


def homes(path: str) -> list[str]:
    """Return the modules that succeed an old one."""
    package, dot, inner = path.partition(".")
    if path in MODULES or package not in PACKAGES:
        return MODULES.get(path, [])
    return [PACKAGES[package] + dot + inner]
