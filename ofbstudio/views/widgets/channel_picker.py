"""The choice of channels that the plots share."""

from PySide6.QtWidgets import QComboBox, QCompleter

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.studies.muting import parse_channels, spell_channels
from ofbstudio.model.frames import MAX_CURVES
from ofbstudio.model.studio import Studio

_ALL = "All channels"


class ChannelPicker(QComboBox):
    def __init__(self, studio: Studio) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._studio, self._run = studio, studio.run
        self.setAccessibleName("Channels to plot")
        self.setToolTip("What the plots show. Type channels of your own, such as 0, 4-7.")
        self.setMinimumContentsLength(12)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setCompleter(QCompleter(self))  # an empty one: "0" must not become "0-3"
        self._channels, self._offered = 0, list[str]()
        self.textActivated.connect(self._choose)
        if editor := self.lineEdit():
            editor.editingFinished.connect(lambda: self._choose(self.currentText()))
        self._run.state_changed.connect(self._offer)
        self._run.options_changed.connect(self._show_choice)
        self._offer()

    def _offer(self) -> None:
        design = self._run.frame.design if self._run.frame else None
        self._channels = design.channels if design else 0
        prototypes = "Prototype" + "s" * (len(self._studio.request.sides) > 1)
        offered = [prototypes if design and design.banks.is_modulated else "One channel"]
        offered += [_ALL if self._channels <= MAX_CURVES else "0-3"]
        if offered != self._offered:
            self._offered = offered
            self.clear()
            self.addItems(offered)
            self._show_choice()

    def _show_choice(self) -> None:
        options = self._run.options
        if not options.channels:
            self.setCurrentIndex(0)
            self.setEditText(self.itemText(self.currentIndex()))
        elif options.channels == tuple(range(MAX_CURVES)) and self._channels <= MAX_CURVES:
            self.setCurrentIndex(1)
        else:
            self.setEditText(spell_channels(options.channels))

    def _choose(self, text: str) -> None:
        channels = tuple(range(MAX_CURVES)) if text == _ALL else ()
        try:
            if text not in (self._offered[0], _ALL):
                channels = parse_channels(text)
                if channels and channels[-1] >= self._channels:
                    raise InputError(f"The channels run from 0 to {self._channels - 1}.")
                if len(channels) > MAX_CURVES:
                    raise InputError(
                        f"At most {MAX_CURVES} channels are drawn here: see the All channels tab."
                    )
        except InputError as error:
            self._studio.files.told.emit(str(error))
            return
        self._run.set_options(channels=channels)
        self._show_choice()
