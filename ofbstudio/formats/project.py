"""The project file, ``.ofb``: a zip archive of one JSON document and plain ``.npy`` arrays."""

import io
import json
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, PrototypeBank, modulate
from ofbstudio.core.banks.pair import AnalysisOnly, BankPair, Banks, Side
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.limits import MAX_BITS, MAX_TAPS, MIN_BITS
from ofbstudio.core.designs.design import Context, Design, judged, misses
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.measures.fixed_point import Quantization, Words, quantize
from ofbstudio.core.requests.families import pair_of
from ofbstudio.core.requests.request import ARRAY_FIELDS, Request
from ofbstudio.core.synthesis.inversion import design_bank
from ofbstudio.formats.disk.archive import open_zip, read_npy, refusing_damage
from ofbstudio.formats.disk.atomic import atomic_write
from ofbstudio.formats.disk.file_bytes import load_bytes
from ofbstudio.formats.migrations import migrated
from ofbstudio.version import VERSION

SUFFIX = ".ofb"
FORMAT_VERSION = 3
_DOCUMENT = "project.json"
_MAX_DOCUMENT_BYTES = 2**22
_MAX_PINS = 32
_STARTS: dict[Side, str] = {"analysis": "start_analysis", "synthesis": "start"}


@dataclass(frozen=True, eq=False)
class Project:
    """A request and its result, if it has one. ``costs`` has the cost at each iteration.

    ``optimized`` is false while the result is only a step on the way, such as the start.
    ``pins`` are other designs that were kept for comparison, each with its name.
    """

    request: Request
    design: Design | None = None
    costs: tuple[float, ...] = ()
    optimized: bool = False
    pins: tuple[tuple[str, Design], ...] = ()

    @property
    def shortfall(self) -> tuple[str, ...]:
        """A caution if a finished result misses a limit, as one from an earlier release may."""
        design = self.design
        if design is None or design.within_limits or not design.is_final:
            return ()
        missed = "; ".join(map(str, misses(design)))
        return (f"The saved taps are kept, but by today's figures they miss a limit: {missed}.",)

    def with_request(self, request: Request) -> "Project":
        """The result stays only if the new request differs in nothing but its labels."""
        if self.design is None or not request.same_design(self.request):
            return Project(request, pins=self.pins)
        return replace(self, request=request, design=self.design.relabelled(request))


def is_project(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with ZipFile(path) as archive:
            return _DOCUMENT in archive.namelist()
    except (OSError, BadZipFile, ValueError, NotImplementedError):
        return False


def save_project(path: Path, project: Project) -> None:
    with atomic_write(path) as stream:
        stream.write(project_bytes(project))


def project_bytes(project: Project) -> bytes:
    arrays: dict[str, Array | None] = {}
    document: dict[str, Any] = {
        "format": "ofbstudio project",
        "version": FORMAT_VERSION,
        "written_by": f"OFB Studio {VERSION}",
        **_entry(project, arrays, ""),
        "pins": [
            {"name": name, **_entry(Project(design.request, design), arrays, f"pin{number}/")}
            for number, (name, design) in enumerate(project.pins)
        ],
    }
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1))
        for name, values in arrays.items():
            if values is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, values, allow_pickle=False)
    return buffer.getvalue()


def _entry(project: Project, arrays: dict[str, Array | None], folder: str) -> dict[str, Any]:
    """The JSON for a request and its result. Their arrays are added to ``arrays``."""
    settings = {field.name: getattr(project.request, field.name) for field in fields(Request)}
    own = {name: settings.pop(name) for name in ARRAY_FIELDS}
    settings = {name: "inf" if value == math.inf else value for name, value in settings.items()}
    result = None
    if design := project.design:
        start = design.context.start
        result = {
            "delay": design.delay,
            "start_delay": start.delay,
            "iteration": design.iteration,
            "cost": design.cost,
            "start_cost": design.start_cost,
            "optimized": project.optimized and (design.within_limits or design.is_final),
            "within_limits": design.within_limits,
            "modulated": design.banks.is_modulated,
            "words": design.words
            and {"bits": design.words.bits, "scales": {**design.words.scales}},
        }
        own |= {side: bank.taps for side, bank in design.banks.sides.items()}
        own |= {_STARTS[side]: start.sides[side].taps for side in project.request.designed}
        own["costs"] = np.array(project.costs, dtype=float)
    arrays |= {folder + name: values for name, values in own.items()}
    return {"request": settings, "result": result}


def load_project(path: Path) -> Project:
    data = load_bytes(path, "It is not a project of ours.")
    try:
        with open_zip(data) as archive, refusing_damage("project"):
            return _read(archive)
    except OfbError as error:
        raise InputError(f"Cannot open the project {path.name}. {error}") from error


def _read(archive: ZipFile) -> Project:
    if archive.getinfo(_DOCUMENT).file_size > _MAX_DOCUMENT_BYTES:
        raise ValueError(f"{_DOCUMENT} is too large")
    document = migrated(json.loads(archive.read(_DOCUMENT)), FORMAT_VERSION)
    if len(document["pins"]) > _MAX_PINS:
        raise ValueError("it has too many pins")
    pins = [
        (str(entry["name"]), _read_entry(archive, entry, f"pin{number}/").design)
        for number, entry in enumerate(document["pins"])
    ]
    kept = tuple((name, design) for name, design in pins if design is not None)
    return replace(_read_entry(archive, document, ""), pins=kept)


def _read_entry(archive: ZipFile, entry: dict[str, Any], folder: str) -> Project:
    def array(name: str) -> Array:
        with archive.open(f"{folder}{name}.npy") as member:
            return read_npy(member)

    settings = dict(entry["request"])
    if settings.keys() & set(ARRAY_FIELDS):
        raise ValueError("an array is out of place")
    stored = archive.namelist()
    settings |= {name: array(name) for name in ARRAY_FIELDS if f"{folder}{name}.npy" in stored}
    if settings.get("extra_noise") == "inf":
        settings["extra_noise"] = math.inf
    request = Request().changed(**settings)
    request.validate()
    result = entry["result"]
    if result is None:
        return Project(request)
    taps = {side: frozen(array(side)) for side in request.sides}
    starts = taps | {side: frozen(array(_STARTS[side])) for side in request.designed}
    is_modulated, optimized = bool(result["modulated"]), bool(result["optimized"])
    first = _banks(request, is_modulated, starts, int(result["start_delay"]))
    banks = _banks(request, is_modulated, taps, int(result["delay"]))
    context = Context(request, meter_for(request, banks), first, float(result["start_cost"]))
    iteration, cost = int(result["iteration"]), float(result["cost"])
    words = None if result["words"] is None else _words(result["words"], taps)
    design = Design(context, banks, iteration, cost, False, optimized, words=words)
    if result["within_limits"]:
        # How the error is measured has never changed, so to miss it is to be damaged.
        if not (request.is_one_sided or design.error_db <= request.error_limit_db):
            raise ValueError("its filters do not reconstruct")
        design = judged(design)
    return Project(request, design, tuple(float(cost) for cost in array("costs")), optimized)


def _words(stored: dict[str, Any], taps: dict[Side, Array]) -> Words:
    bits, scales = int(stored["bits"]), {side: float(x) for side, x in stored["scales"].items()}
    if not MIN_BITS <= bits <= MAX_BITS:
        raise ValueError("its word length is out of range")
    for side, scale in scales.items():
        integers = quantize(taps[side], Quantization(bits, scale))[0]
        if not np.allclose(integers / scale, taps[side], rtol=1e-14, atol=0):
            raise ValueError("its taps are not the integers that it states")
    return Words(bits, scales)


def _banks(request: Request, is_modulated: bool, taps: dict[Side, Array], delay: int) -> Banks:
    """The stored taps count, even if a later release builds the family a little otherwise."""
    if not 0 <= delay < sum(values.shape[-1] for values in taps.values()) <= 2 * MAX_TAPS:
        raise ValueError("its delay is out of range")
    if not all(np.isfinite(values).all() for values in taps.values()):
        raise ValueError("its filters are not finite")
    analysis, resolved = taps["analysis"], request.resolved
    if request.is_one_sided:
        if analysis.ndim != 1 or not analysis.any():
            raise ValueError("it has no prototype")
        prototypes = modulate(analysis, resolved.channels, request.family or "")
        return AnalysisOnly(prototypes, resolved.decimation)
    synthesis = taps["synthesis"]
    if request.is_pair and analysis.ndim == synthesis.ndim == 1:
        return pair_of(request, analysis, synthesis, delay)
    bank = design_bank(request)[0]
    if analysis.shape != bank.taps.shape:
        raise ValueError("its arrays do not fit together")
    bank = bank.with_taps(analysis)
    other: Bank = FreeBank(synthesis)
    if is_modulated and isinstance(bank, PrototypeBank) and synthesis.ndim == 1:
        other = bank.partner(synthesis, delay)
    elif synthesis.ndim != 2 or len(synthesis) != bank.channels:
        raise ValueError("its arrays do not fit together")
    return BankPair(bank, other, resolved.decimation, delay)
