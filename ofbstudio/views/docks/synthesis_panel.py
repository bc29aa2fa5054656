"""The controls of the synthesis bank: its length and delay, its limits and its cost."""

import math

from PySide6.QtWidgets import QCheckBox

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.request import BANK_FIELDS, OPTIONS
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox, Slider
from ofbstudio.views.widgets.form import Form

_EXACT_POSITION = -161
_NOISE_STEPS_PER_DB = 10


class SynthesisPanel(Form):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.sliders = {name: Slider() for name in ("length", "delay", "max_error", "extra_noise")}
        self.length = self.add(
            "length",
            "Length",
            NumberBox(unit="taps", words={"auto": "auto", "shortest": "shortest"}),
            "Taps of each synthesis filter, (p1 + p2 + 1) N.\n"
            "Auto: enough for a noise gain near the best. Shortest: the paper's search.",
            self.sliders["length"],
        )
        self.delay = self.add(
            "delay",
            "Delay",
            NumberBox(unit="samples", words={"auto": None}),
            "From input to output, (p1 + 1) N - 1.\nAuto: the delay with the least noise.",
            self.sliders["delay"],
        )
        self.max_error = self.add(
            "max_error",
            "Error limit",
            NumberBox(whole=False, step=5, unit="dB", words={"exact": None}),
            "The reconstruction error that you allow, such as -60 dB.\n"
            "A little error often buys a far better stopband.",
            self.sliders["max_error"],
        )
        self.extra_noise = self.add(
            "extra_noise",
            "Extra noise",
            NumberBox(whole=False, step=0.5, unit="dB", words={"inf": math.inf}),
            "How far the noise gain may rise above the least-noise bank's: a bound on ‖C‖.\n"
            "Inf is the paper's problem, which has no bound.",
            self.sliders["extra_noise"],
        )
        self.cost = self.add("cost", "Minimize", ChoiceBox({}), "The cost J that Run lowers.")
        self.mix = self.add(
            "mix",
            "Mix",
            NumberBox(whole=False, step=0.1),
            "From 0, time alone, to 1, frequency alone.",
        )
        self.solver = self.add(
            "solver",
            "Solver",
            ChoiceBox(dict(OPTIONS["solver"].choices)),
            "Gradient descent is the paper's; L-BFGS is faster.",
        )
        self.fold()
        self.structure = self.add(
            "structure",
            "Structure",
            ChoiceBox({None: "Automatic", **OPTIONS["structure"].choices}),
            "Automatic is modulated for a DFT-type prototype, and otherwise free.",
        )
        self.hermitian = self.add(
            "hermitian",
            "Symmetry",
            QCheckBox("Hermitian"),
            "Filters in conjugate pairs: conjugate-symmetric subbands give real output.",
        )
        self.alpha = self.add(
            "alpha",
            "Exponent",
            NumberBox(whole=False, step=0.5),
            "α: the cost weighs by the distance from the centre to this power.\n"
            "The weights and centres are in the Filters tab.",
        )
        self.edge = self.add(
            "edge",
            "Stopband edge",
            NumberBox(whole=False, words={"auto": None}),
            "From a filter's centre to its stopband, in cycles per sample. Auto is 1/(2N).",
        )
        self.length.lowest = 1
        self.delay.lowest = self.extra_noise.lowest = self.mix.lowest = 0
        self.sliders["length"].edited.connect(
            lambda blocks: self.length.choose(blocks * self.length.step)
        )
        self.sliders["delay"].edited.connect(self.delay.choose)
        self.sliders["max_error"].edited.connect(
            lambda level: self.max_error.choose(None if level == _EXACT_POSITION else float(level))
        )
        self.sliders["extra_noise"].edited.connect(
            lambda steps: self.extra_noise.choose(steps / _NOISE_STEPS_PER_DB)
        )

    def row_for(self, problem: OfbError) -> str | None:
        if problem.option in (*BANK_FIELDS, "decimation", "sample_rate"):
            return None
        return super().row_for(problem) or "cost"

    def show_request(self) -> None:
        request, run = self.studio.request, self.studio.run
        design, step = run.design, request.decimation or 1
        self.length.step = step
        self.length.show_value(request.length, design.length if design else None)
        self.delay.show_value(request.delay, design.delay if design else None)
        self.max_error.show_value(request.max_error, -65)
        self.extra_noise.show_value(request.extra_noise)
        offered = [name for name in COSTS if name != "custom" or request.kernels is not None]
        self.cost.set_choices({name: COSTS[name].label for name in offered})
        self.cost.show_value(request.cost_name)
        self.mix.show_value(request.mix)
        self.solver.show_value(request.solver)
        self.structure.show_value(request.structure)
        self.hermitian.setChecked(request.hermitian)
        self.alpha.show_value(request.alpha)
        self.edge.step = 0.05 / step
        self.edge.show_value(request.edge, 0.5 / step)
        used = COSTS[request.cost_name].options
        self.set_applies(
            mix="mix" in used, alpha="alpha" in used, solver=request.cost_name != "none"
        )

        level = (
            _EXACT_POSITION
            if request.max_error is None
            else max(round(request.max_error), _EXACT_POSITION)
        )
        self.sliders["max_error"].show_value(level, _EXACT_POSITION, -10)
        noise = round(min(request.extra_noise, 20) * _NOISE_STEPS_PER_DB)
        self.sliders["extra_noise"].show_value(noise, 0, 20 * _NOISE_STEPS_PER_DB)
        for name in ("length", "delay"):
            self.sliders[name].setEnabled(run.frame is not None)
        if run.frame is not None:
            shown = run.frame.design
            analysis = shown.pair.analysis.length
            length = request.length if isinstance(request.length, int) else shown.length
            self.sliders["length"].show_value(round(length / step), 1, max(3 * analysis // step, 8))
            delay = shown.delay if request.delay is None else request.delay
            self.sliders["delay"].show_value(delay, step - 1, analysis + length - step)
