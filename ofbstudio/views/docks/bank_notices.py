"""What there is to say about the analysis bank: how it was read, and if it can be inverted."""

from collections.abc import Mapping

from PySide6.QtWidgets import QVBoxLayout, QWidget

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.invertibility.verdict import Verdict
from ofbstudio.core.studies.checking import PairFigures
from ofbstudio.core.studies.wording import NEAR_EXACT_DB
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.notice import Notice, Notices

_TONES = {"exact": "good", "approximate": "warning", "unstable": "bad"}
# With more noise gain than this, an inverse that exists is still no good news.
NOISY_DB = 20.0


class BankNotices(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self.cautions, self.notes, self.own, self.verdict = Notices(), Notice(), Notice(), Notice()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for each in (self.cautions, self.notes, self.own, self.verdict):
            column.addWidget(each)
        self.cautions.accepted.connect(studio.files.cure_chosen)
        self.verdict.accepted.connect(lambda changes: studio.document.edit(**changes))
        studio.files.opened.connect(self._show_reading)
        studio.document.edited.connect(self._drop_notes)
        studio.verdict.changed.connect(self._show_verdict)
        studio.run.state_changed.connect(self._show_verdict)
        studio.own_pair.changed.connect(self._show_own_pair)
        self.own.accepted.connect(self._pin_own_pair)
        self._show_reading()
        self._show_own_pair()
        self._show_verdict()

    def buttons(self) -> list[QWidget]:
        return [notice.button for notice in (*self.cautions.notices, self.own, self.verdict)]

    def _show_reading(self) -> None:
        opened = self._studio.files.last
        cures: dict[str, Mapping[str, object]] = {c.text: c.suggestion for c in opened.cures}
        texts = dict.fromkeys([*opened.cautions, *cures])
        self.cautions.say([(text, "warning", cures.get(text)) for text in texts])
        self.notes.say(" ".join(opened.notes))

    def _drop_notes(self) -> None:
        """A guess is out of date once it is changed. A doubt about the taps lasts with them."""
        request, read = self._studio.request, self._studio.files.last.project.request
        changed = request.differences(read)
        if changed & {"channels", "decimation", "coefficients"}:
            self.notes.say("")
        if "coefficients" in changed:
            self.cautions.say([])

    def _show_own_pair(self) -> None:
        if self._studio.own_pair.result is None:
            self.own.say("")
            return
        figures: PairFigures = self._studio.own_pair.result[1]
        if figures.error_db <= EXACT_DB:
            answer, tone = "reconstructs", "good"
        elif figures.error_db <= NEAR_EXACT_DB:
            answer, tone = "nearly reconstructs", "note"
        else:
            answer, tone = "does not reconstruct", "warning"
        text = f"On both sides, yours {answer}. {figures}"
        self.own.say(text, tone, action="Pin it beside ours")

    def _pin_own_pair(self) -> None:
        if not self._studio.pins.add(self._studio.own_pair.result[0], "Yours"):
            self._studio.files.told.emit("Remove a pin to make room for this one.")

    def _show_verdict(self) -> None:
        study, request, run = self._studio.verdict, self._studio.request, self._studio.run
        verdict: Verdict | None = study.result
        if verdict is None:
            # A bank that cannot be built is explained beside its control.
            unexplained = study.problem and str(study.problem) != str(run.problem)
            self.verdict.say(
                "Checking…" if study.is_busy else str(study.problem) if unexplained else ""
            )
            return
        text, tone, suggestion = str(verdict), _TONES[verdict.kind], {}
        frame = run.frame if run.design else None
        if frame is None and tone == "good":
            tone = "note"  # until its noise gain is known
        elif frame is not None and frame.figures.noise_gain_db > NOISY_DB:
            text += (
                f" This inverse amplifies subband noise by {frame.figures.noise_gain_db:.0f} dB."
            )
            tone = "warning" if tone == "good" else tone
        if verdict.hermitian and request.family in (None, "mclt"):
            text += " The filters have Hermitian symmetry."
        if verdict.modulation and request.family is None and request.structure != "modulated":
            text += " They are DFT-modulated, so the synthesis can be one prototype."
            suggestion = {"structure": "modulated"}
        self.verdict.say(text, tone, suggestion)
