"""The ways to invert a prototype that was just opened, each with its figures, to choose from."""

from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QWidget

from ofbstudio.core.studies.proposals import Offer, offered_requests
from ofbstudio.core.studies.scorecard import spell
from ofbstudio.model.studio import Studio
from ofbstudio.views.widgets.controls import flat_button
from ofbstudio.views.widgets.notice import without_flags

_CARDS = 3


class OfferStrip(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._is_dismissed = studio, False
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
        self.close_button.clicked.connect(self._dismiss)
        row.addWidget(self.close_button)
        studio.files.opened.connect(self._reopen)
        studio.request_changed.connect(self._show)
        studio.offers.changed.connect(self._show)
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show()

    def _show(self) -> None:
        study, request = self._studio.offers, self._studio.request
        is_wanted = study.result is not None and not self._is_dismissed
        self._offered = offered_requests(request) if is_wanted else {}
        self.setVisible(bool(self._offered))
        found: dict[str, Offer] = {offer.title: offer for offer in study.result or ()}
        for card in self.cards[len(self._offered) :]:
            card.hide()
        for card, (title, offered) in zip(self.cards, self._offered.items(), strict=False):
            offer = found.get(title)
            card.setText("\n".join([title, *self._figures(offer)]))
            card.setToolTip(
                f"<qt>{without_flags(offer.refusal)}</qt>" * bool(offer.refusal) if offer else ""
            )
            card.setEnabled(offer is None or offer.design is not None)
            card.setChecked(offered.same_design(request))
            card.show()

    def _figures(self, offer: Offer | None) -> list[str]:
        if offer is None or offer.design is None:
            return ["not possible" if offer else "designing…", ""]
        design, figures = offer.design, offer.design.figures
        stopband = f"stopband {spell('stopband_db', figures.stopband_db, None)}"
        error = "no error" if design.is_exact else f"error {figures.error_db:.0f} dB"
        noise = f"noise {figures.noise_gain_db:z.1f} dB"
        needed = self.fontMetrics().horizontalAdvance("stopband -73.8 dB, 640 taps") + 8
        if needed * len(self._offered) + self.close_button.sizeHint().width() > self.width():
            return [stopband, error]
        return [f"{stopband}, {design.length} taps", f"{error}, {noise}"]

    def _take(self, index: int) -> None:
        title, request = list(self._offered.items())[index]
        self._studio.adopt(request, f"choice of {title.lower()}")
        self._show()

    def _dismiss(self) -> None:
        self._is_dismissed = True
        self._studio.offers.cancel()

    def _reopen(self) -> None:
        self._is_dismissed = False
        self._show()
