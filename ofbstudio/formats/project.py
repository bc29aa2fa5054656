"""The project file, ``.ofb``: a zip archive of one JSON document and plain ``.npy`` arrays."""

import io
import json
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, PrototypeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.limits import MAX_TAPS
from ofbstudio.core.designs.design import Context, Design, verified
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.requests.families import pair_of
from ofbstudio.core.requests.request import ARRAY_FIELDS, Request
from ofbstudio.core.synthesis.inversion import design_bank
from ofbstudio.formats.disk.archive import open_zip, read_npy, refusing_damage
from ofbstudio.formats.disk.atomic import atomic_write
from ofbstudio.formats.disk.file_bytes import load_bytes
from ofbstudio.formats.migrations import migrated
from ofbstudio.version import VERSION

SUFFIX = ".ofb"
FORMAT_VERSION = 2
_DOCUMENT = "project.json"
_MAX_DOCUMENT_BYTES = 2**22
_MAX_PINS = 32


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
            "optimized": project.optimized and design.within_limits,
            "within_limits": design.within_limits,
            "modulated": design.pair.is_modulated,
        }
        own["analysis"], own["synthesis"] = design.pair.analysis.taps, design.pair.synthesis.taps
        own["start"], own["costs"] = start.synthesis.taps, np.array(project.costs, dtype=float)
        if project.request.is_pair:
            own["start_analysis"] = start.analysis.taps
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
    analysis, start, synthesis = (frozen(array(n)) for n in ("analysis", "start", "synthesis"))
    start_analysis = frozen(array("start_analysis")) if request.is_pair else analysis
    is_modulated, optimized = bool(result["modulated"]), bool(result["optimized"])
    first = _pair(request, is_modulated, start_analysis, start, int(result["start_delay"]))
    pair = _pair(request, is_modulated, analysis, synthesis, int(result["delay"]))
    context = Context(request, meter_for(request, pair), first, float(result["start_cost"]))
    iteration, cost = int(result["iteration"]), float(result["cost"])
    design = Design(context, pair, iteration, cost, bool(result["within_limits"]), optimized)
    try:
        verified(design)
    except OfbError:
        raise ValueError("its filters do not reconstruct") from None
    return Project(request, design, tuple(float(cost) for cost in array("costs")), optimized)


def _pair(
    request: Request, is_modulated: bool, analysis: Array, synthesis: Array, delay: int
) -> BankPair:
    """The stored taps count, even if a later release builds the family a little otherwise."""
    if not 0 <= delay < analysis.shape[-1] + synthesis.shape[-1] <= 2 * MAX_TAPS:
        raise ValueError("its delay is out of range")
    if not (np.isfinite(analysis).all() and np.isfinite(synthesis).all()):
        raise ValueError("its filters are not finite")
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
    return BankPair(bank, other, request.decimation or 1, delay)
