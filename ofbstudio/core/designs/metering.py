"""The centres, weights and edges that a request gives its filters."""

import numpy as np

from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.bands import find_bands
from ofbstudio.core.measures.figures import Meter
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import Request


def meter_for(request: Request, pair: Banks) -> Meter:
    centres = per_filter(request, "centres", pair.channels, pair.is_modulated)
    in_time = COSTS[request.cost_name].centres_in_time
    in_frequency = np.zeros(1) if "analysis" in request.designed else None if in_time else centres
    resolved = request.resolved
    bands = find_bands(
        pair.analysis, pair.decimation, pair.is_modulated, resolved.edge, in_frequency,
        request.slope,
    )  # fmt: skip
    passband = resolved.passband if request.is_one_sided else request.passband
    return Meter(pair, bands, centres if in_time else None, resolved.analysis_edge, passband)


def per_filter(request: Request, option: str, channels: int, modulated: bool) -> Array | None:
    """The user's weights or centres, one for each filter that is measured."""
    values: Array | None = getattr(request, option)
    is_used = option in COSTS[request.cost_name].options and "analysis" not in request.designed
    if values is None or not is_used:
        return None
    if values.dtype.kind == "c" or values.shape not in ((1,), (channels,)):
        raise InputError(
            f"Give one real value for the {option}, or one for each of the {channels} filters; "
            f"there are {values.size}.",
            option=option,
            suggestion={option: None},
        )
    if option == "weights" and (values.min() < 0 or not values.any()):
        raise InputError("The weights must not be negative, nor all zero.", option=option)
    if modulated and option == "centres" and np.ptp(values):
        raise InputError(
            "A modulated bank has one centre, its prototype's. For a centre to each filter, "
            "use the free structure.",
            option=option,
            suggestion={"structure": "free"},
        )
    return values.max(keepdims=True) if modulated else np.broadcast_to(values, channels)
