"""The ways to invert a prototype that was just opened, each with its figures, to choose from."""

import html
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QWidget

from ofbstudio.core.studies.proposals import Offer, offered_requests
from ofbstudio.core.studies.scorecard import SCORES, scores_of, spell
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import flat_button
from ofbstudio.views.widgets.notice import without_flags

_CARDS = 3
_DETAILS = ("stopband_db", "analysis_stopband_db", "error_db", "noise_gain_db", "length", "delay")


def _details(offer: Offer) -> str:
    if offer.design is None:
        return f"<qt>{html.escape(without_flags(offer.refusal))}</qt>"
    scores, rate = scores_of(offer.design.banks, offer.design.figures), offer.request.sample_rate
    return "\n".join(
        f"{SCORES[name].label}: {spell(name, scores[name], rate)}" for name in _DETAILS
    )


class OfferStrip(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._offered = offered_requests(studio.request)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        self.cards = [QPushButton() for _ in range(_CARDS)]
        for index, card in enumerate(self.cards):
            card.setCheckable(True)
            card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            card.clicked.connect(partial(self._take, index))
            row.addWidget(card, 1)
        self.close_button = flat_button("Hide", "Give the room to the plot.")
        self.close_button.clicked.connect(studio.decline_offers)
        row.addWidget(self.close_button)
        studio.request_changed.connect(self._show)
        studio.offers.changed.connect(self._show)
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show()

    def _show(self) -> None:
        study, request = self._studio.offers, self._studio.request
        self._offered = {} if study.result is None else offered_requests(request)
        self.setVisible(bool(self._offered))
        found: dict[str, Offer] = {offer.title: offer for offer in study.result or ()}
        for card in self.cards[len(self._offered) :]:
            card.hide()
        for card, (title, offered) in zip(self.cards, self._offered.items(), strict=False):
            offer = found.get(title)
            is_chosen = offered.same_design(request)
            card.setText("\n".join(["✓ " * is_chosen + title, *self._figures(offer)]))
            card.setToolTip(_details(offer) if offer else "")
            card.setEnabled(offer is None or offer.design is not None)
            card.setChecked(is_chosen)
            card.show()

    def _figures(self, offer: Offer | None) -> list[str]:
        if offer is None or offer.design is None:
            return ["not possible" if offer else "designing…", ""]
        design, figures = offer.design, offer.design.figures
        stopband = f"stopband {spell('stopband_db', figures.stopband_db, None)}"
        if design.request.is_pair:
            stopband = f"both {spell('pair_stopband_db', figures.pair_stopband_db, None)}"
        error = "no error" if design.is_exact else f"error {figures.error_db:.0f} dB"
        noise = f"noise {figures.noise_gain_db:z.1f} dB"
        needed = self.fontMetrics().horizontalAdvance("stopband -73.8 dB, 640 taps") + 8
        if needed * len(self._offered) + self.close_button.sizeHint().width() > self.width():
            return [stopband.replace("stopband", "stop"), error]
        return [f"{stopband}, {design.length} taps", f"{error}, {noise}"]

    def _take(self, index: int) -> None:
        title, request = list(self._offered.items())[index]
        self._studio.adopt(request, f"choice of “{title}”")
        self._show()
