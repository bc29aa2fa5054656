"""The analysis bank's controls, and the verdict on it in words."""

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.requests.choices import FAMILIES, MODULATIONS
from ofbstudio.core.requests.families import cutoff_of, length_of, window_of
from ofbstudio.core.requests.request import Request
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import ChoiceBox, NumberBox
from ofbstudio.views.widgets.form import Form
from ofbstudio.views.widgets.notice import Notice

_TONES = {"exact": "good", "approximate": "warning", "unstable": "bad"}


class AnalysisPanel(Form):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        auto = {"auto": None}
        self.family = self.add(
            "family", "Bank", ChoiceBox({}), "A built-in family, or your own filters: File ▸ Open."
        )
        self.prototype = self.add(
            "window", "Window", ChoiceBox({}), "The prototype w that is modulated."
        )
        self.beta = self.add(
            "beta",
            "Kaiser β",
            NumberBox(whole=False, step=0.5),
            "Larger: a deeper stopband, a wider band.",
        )
        self.channels = self.add("channels", "Channels", NumberBox(), "M, the number of filters.")
        self.decimation = self.add(
            "decimation",
            "Decimation",
            NumberBox(),
            "N, the input samples per subband sample; at most M.",
        )
        self.length = self.add(
            "analysis_length",
            "Length",
            NumberBox(unit="taps", words=auto),
            "The length of each analysis filter, kN.",
        )
        self.verdict = Notice()
        self.verdict.accepted.connect(self.apply)
        self.add_wide(self.verdict)
        self.notes = Notice()
        self.add_wide(self.notes)
        studio.files.noted.connect(self.notes.say)
        studio.document.edited.connect(self.notes.hide)
        self.fold()
        self.cutoff = self.add(
            "cutoff",
            "Cut-off",
            NumberBox(whole=False, words=auto),
            "The -6 dB point of the low-pass prototype, in cycles per sample.",
        )
        self.sample_rate = self.add(
            "sample_rate",
            "Sample rate",
            NumberBox(whole=False, step=1000, unit="Hz", words={"none": None}),
            "Puts the frequency axes in Hz, and is stated in exports.",
        )
        for box in (self.channels, self.decimation, self.length):
            box.lowest = 1
        self.beta.lowest, self.sample_rate.lowest = 0, 1000
        studio.verdict.changed.connect(self._show_verdict)

    def row_for(self, problem: OfbError) -> str | None:
        return "family" if problem.option == "coefficients" else super().row_for(problem)

    def show_request(self) -> None:
        request = self.studio.request
        given, family = request.coefficients, FAMILIES.get(request.family or "")
        self.family.set_choices(_families(request))
        self.family.show_value(request.family)
        own = {} if given is None else {None: f"Yours, {given.size} taps"}
        self.prototype.set_choices(
            {**own, **{name: window.label for name, window in WINDOWS.items()}}
        )
        self.prototype.show_value(window_of(request))
        window = WINDOWS.get(window_of(request) or "")
        is_built = family is not None and given is None
        self.beta.show_value(request.beta)
        self.channels.show_value(request.channels if family or given is None else len(given))
        self.channels.setEnabled(family is not None)
        self.decimation.show_value(request.decimation)
        self.length.show_value(request.analysis_length, length_of(request) if is_built else None)
        self.length.step = (
            request.channels if request.family == "genlot" else request.decimation
        ) or 1
        self.cutoff.show_value(request.cutoff, cutoff_of(request) if is_built else None)
        self.cutoff.step = 0.05 / (request.channels or 1)
        self.sample_rate.show_value(request.sample_rate)
        self.set_applies(
            window=bool(family and family.window),
            beta=bool(window and window.has_beta),
            cutoff=bool(window and window.is_lowpass),
            analysis_length=bool(is_built and family and not family.fixed_length),
        )
        is_stft = request.family == "dft"
        self.set_label("channels", "Channels\n(FFT size)" if is_stft else "Channels")
        self.set_label("decimation", "Decimation\n(hop)" if is_stft else "Decimation")
        self._show_verdict()

    def _show_verdict(self) -> None:
        study, request = self.studio.verdict, self.studio.request
        verdict: Verdict | None = study.result
        if verdict is None:
            # A bank that cannot be built is explained beside its control.
            unexplained = study.problem and str(study.problem) != str(self.studio.run.problem)
            self.verdict.say(
                "Checking…" if study.is_busy else str(study.problem) if unexplained else ""
            )
            return
        text, suggestion = str(verdict), {}
        if verdict.hermitian:
            text += " The filters have Hermitian symmetry."
        if verdict.modulation and request.family is None and request.structure != "modulated":
            text += " They are DFT-modulated, so the synthesis can be one prototype."
            suggestion = {"structure": "modulated"}
        self.verdict.say(text, _TONES[verdict.kind], suggestion)


def _families(request: Request) -> dict[str | None, str]:
    given = request.coefficients
    if given is not None and given.ndim == 1:
        return {
            **{name: FAMILIES[name].label for name in MODULATIONS},
            None: "One filter, as it is",
        }
    own: dict[str | None, str]
    own = {} if given is None else {None: f"Yours, {given.shape[0]} × {given.shape[1]} taps"}
    return {**own, **{name: family.label for name, family in FAMILIES.items()}}
