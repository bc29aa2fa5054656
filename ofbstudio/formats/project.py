"""The project file, ``.ofb``: a zip archive of one JSON document and plain ``.npy`` arrays."""

import io
import json
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.limits import MAX_TAPS
from ofbstudio.core.designs.design import Context, Design, verified
from ofbstudio.core.requests.request import ARRAY_FIELDS, Request, require_choice
from ofbstudio.core.synthesis.costs import COSTS
from ofbstudio.core.synthesis.inversion import design_bank, meter_for
from ofbstudio.formats.disk.archive import open_zip, read_npy, refusing_damage
from ofbstudio.formats.disk.atomic import atomic_write
from ofbstudio.formats.disk.file_bytes import load_bytes
from ofbstudio.version import VERSION

SUFFIX = ".ofb"
FORMAT_VERSION = 1
_DOCUMENT = "project.json"
_MAX_DOCUMENT_BYTES = 2**22


@dataclass(frozen=True, eq=False)
class Project:
    """A request and its result, if it has one. ``costs`` has the cost at each iteration.

    ``optimized`` is false while the result is only the least-noise bank that a run starts from.
    """

    request: Request
    design: Design | None = None
    costs: tuple[float, ...] = ()
    optimized: bool = False

    def with_request(self, request: Request) -> "Project":
        """The result stays only if the new request differs in nothing but its labels."""
        if self.design is None or not request.same_design(self.request):
            return Project(request)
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
    settings = {field.name: getattr(project.request, field.name) for field in fields(Request)}
    arrays = {name: settings.pop(name) for name in ARRAY_FIELDS}
    if math.isinf(settings["extra_noise"]):
        settings["extra_noise"] = "inf"
    document: dict[str, Any] = {
        "format": "ofbstudio project",
        "version": FORMAT_VERSION,
        "written_by": f"OFB Studio {VERSION}",
        "request": settings,
        "result": None,
    }
    if design := project.design:
        document["result"] = {
            "delay": design.delay,
            "iteration": design.iteration,
            "cost": design.cost,
            "start_cost": design.start_cost,
            "optimized": project.optimized,
            "modulated": design.pair.is_modulated,
        }
        arrays["analysis"] = design.pair.analysis.taps
        arrays["start"] = design.context.start.synthesis.taps
        arrays["synthesis"] = design.pair.synthesis.taps
        arrays["costs"] = np.array(project.costs, dtype=float)
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1))
        for name, values in arrays.items():
            if values is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, values, allow_pickle=False)
    return buffer.getvalue()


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
    document = json.loads(archive.read(_DOCUMENT))
    if document["version"] != FORMAT_VERSION:
        if int(document["version"]) < FORMAT_VERSION:
            raise ValueError(f"there is no format version {document['version']}")
        raise InputError(
            f"It has format version {document['version']}, from a newer release than OFB Studio "
            f"{VERSION}, which reads version {FORMAT_VERSION}: update to open it."
        )

    def array(name: str) -> Array:
        with archive.open(f"{name}.npy") as member:
            return read_npy(member)

    settings = dict(document["request"])
    if settings.keys() & set(ARRAY_FIELDS):
        raise ValueError("an array is out of place")
    settings |= {name: array(name) for name in ARRAY_FIELDS if f"{name}.npy" in archive.namelist()}
    if settings.get("extra_noise") == "inf":
        settings["extra_noise"] = math.inf
    request = Request().changed(**settings)
    request.validate()
    require_choice(request.cost, COSTS, "cost")
    result = document["result"]
    if result is None:
        return Project(request)
    taps = [frozen(array(name)) for name in ("analysis", "start", "synthesis")]
    costs = tuple(float(cost) for cost in array("costs"))
    return Project(request, _design(request, result, *taps), costs, bool(result["optimized"]))


def _design(
    request: Request, result: dict[str, Any], analysis: Array, start: Array, synthesis: Array
) -> Design:
    """The stored taps count, even if a later release builds the family a little otherwise."""
    bank = design_bank(request)[0]
    delay = int(result["delay"])
    if analysis.shape != bank.taps.shape or start.shape != synthesis.shape:
        raise ValueError("its arrays do not fit together")
    if not 0 <= delay < bank.length + synthesis.shape[-1] <= 2 * MAX_TAPS:
        raise ValueError("its delay is out of range")
    bank = bank.with_taps(analysis)

    def pair(taps: Array) -> BankPair:
        other: Bank = FreeBank(taps)
        if result["modulated"] and isinstance(bank, ModulatedBank) and taps.ndim == 1:
            other = bank.partner(taps, delay)
        elif taps.ndim != 2 or len(taps) != bank.channels:
            raise ValueError("its arrays do not fit together")
        if not np.isfinite(taps).all():
            raise ValueError("its filters are not finite")
        return BankPair(bank, other, request.decimation or 1, delay)

    first = pair(start)
    context = Context(request, meter_for(request, first), first, float(result["start_cost"]))
    try:
        return verified(
            Design(context, pair(synthesis), int(result["iteration"]), float(result["cost"]))
        )
    except OfbError:
        raise ValueError("its filters do not reconstruct") from None
