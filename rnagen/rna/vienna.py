"""The only door to ViennaRNA's process-wide parameter set.

Whatever ViennaRNA builds under `loaded` keeps its own copy of the parameters, so the set is changed
only for that moment, under a lock, and then put back.
"""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import RNA

from rnagen.errors import RnagenError, excerpt
from rnagen.rna.conditions import Conditions
from rnagen.rna.parameter_file import checked_parameters
from rnagen.text import read_lines

DEFAULT_SET = "turner2004"
BUILT_IN = {
    "turner2004": ("RNA - Turner 2004", RNA.params_load_RNA_Turner2004),
    "turner1999": ("RNA - Turner 1999", RNA.params_load_RNA_Turner1999),
    "andronescu2007": ("RNA - Andronescu 2007", RNA.params_load_RNA_Andronescu2007),
    "langdon2018": ("RNA - Langdon 2018", RNA.params_load_RNA_Langdon2018),
    "misc_special_hairpins": ("RNA - Misc. Special Hairpins", RNA.params_load_RNA_misc_special_hairpins),
    "dna_mathews2004": ("DNA - Mathews 2004", RNA.params_load_DNA_Mathews2004),
    "dna_mathews1999": ("DNA - Mathews 1999", RNA.params_load_DNA_Mathews1999),
}
"""By our name: what ViennaRNA calls the set, and how to load it."""

_lock = threading.RLock()


class EnergySettings(NamedTuple):
    """The conditions on which loop energies depend."""

    parameters: str
    """A name in BUILT_IN, or the text of a parameter file."""
    temperature: float
    salt: float
    dangles: int

    @classmethod
    def of(cls, conditions: Conditions) -> "EnergySettings":
        source = DEFAULT_SET if conditions.paramFile is None else os.fspath(conditions.paramFile)
        parameters = built_in_name(source) or _parameter_text(source)
        return cls(parameters, float(conditions.temperature), float(conditions.salt), conditions.dangles)


def built_in_name(source: str) -> str | None:
    """The built-in set that `source` names, unless it is a file."""
    name = source.lower().removesuffix(".par").removeprefix("rna_")
    name = {"dna": "dna_mathews2004", "rna": DEFAULT_SET}.get(name, name)
    return name if name in BUILT_IN and not Path(source).is_file() else None


def _parameter_text(path: str) -> str:
    if not Path(path).exists():
        raise RnagenError(f"parameter set {excerpt(path)} is neither a file nor one of {', '.join(BUILT_IN)}")

    return checked_parameters(path, read_lines(path))


def _load(parameters: str) -> None:
    RNA.params_load_RNA_Turner2004()  # a file, like some built-in sets, may give only some tables
    if parameters in BUILT_IN:
        BUILT_IN[parameters][1]()
    else:
        RNA.params_load_from_string(parameters, "rnagen")


@contextmanager
def _preserving_parameters(previous: str | None) -> Iterator[None]:
    """Afterwards, give the rest of the process back the set that it had."""
    name = next((name for name, (title, _) in BUILT_IN.items() if title == previous), None)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "saved.par"
        if previous is not None and name is None:
            RNA.params_save(str(saved))
        try:
            yield
        finally:
            _load(name or DEFAULT_SET)
            if saved.exists():
                RNA.params_load_from_string(saved.read_text(), previous)


def _model_details(settings: EnergySettings) -> Any:
    details = RNA.md()
    details.temperature, details.salt, details.dangles = settings.temperature, settings.salt, settings.dangles
    # RNA.md() copies defaults that other code in this process may have changed.
    details.noGU = details.noGUclosure = details.noLP = details.circ = details.gquad = details.logML = 0
    details.special_hp, details.betaScale, details.max_bp_span = 1, 1.0, -1
    return details


@contextmanager
def loaded(settings: EnergySettings) -> Iterator[Any]:
    """ViennaRNA's model details for the settings, while their parameter set is the loaded one."""
    with _lock:
        previous = RNA.last_parameter_file()
        if settings.parameters == DEFAULT_SET and previous in (None, BUILT_IN[DEFAULT_SET][0]):
            yield _model_details(settings)
            return
        with _preserving_parameters(previous):
            _load(settings.parameters)
            yield _model_details(settings)


def evaluator(sequence: str, conditions: Conditions) -> Any:
    """A fold compound for `eval_structure` under the conditions."""
    with loaded(EnergySettings.of(conditions)) as details:
        compound = RNA.fold_compound(sequence, details, RNA.OPTION_EVAL_ONLY)
    if conditions.shape is not None:
        reactivities = [-999.0, *conditions.reactivities(len(sequence))]
        compound.sc_add_SHAPE_deigan(reactivities, *conditions.deigan(), RNA.OPTION_MFE)
    return compound
