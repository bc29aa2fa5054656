"""A plot as the bytes of a PNG image or an SVG drawing."""

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QColor, QImage, QImageWriter, QPaintDevice, QPainter

from ofbstudio.views.widgets.plot import Plot
from ofbstudio.views.widgets.theme import theme_of

_PNG_SCALE = 2


def picture_bytes(plot: Plot, suffix: str) -> bytes:
    buffer, size = QBuffer(), plot.viewport().size()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        drawing.setOutputDevice(buffer)
        drawing.setSize(size)
        drawing.setViewBox(plot.viewport().rect())
        drawing.setResolution(plot.logicalDpiX())
        drawing.setTitle(plot.accessibleName())
        _paint(plot, drawing)
    else:
        image = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        _paint(plot, image)
        QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _paint(plot: Plot, device: QPaintDevice) -> None:
    """Curves go in the picture's own coordinates: many SVG readers would stretch their pens."""
    area = QRectF(plot.viewport().rect())
    curves = [item for items in plot.layers.values() for item in items if item.isVisible()]
    with QPainter(device) as painter:
        painter.fillRect(area, QColor(theme_of(plot).base))
        for item in curves:
            item.hide()
        try:
            plot.scene().render(painter, area, area)
        finally:
            for item in curves:
                item.show()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.setClipRect(plot.box.sceneBoundingRect())
        for item in sorted(curves, key=lambda item: item.zValue()):
            item.draw_in_pixels(painter, item.sceneTransform())
        painter.restore()
        plot.paint_overlays(painter)
