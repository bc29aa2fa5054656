"""Works the export dialog, one real click a step."""

from PySide6.QtTest import QTest

from tests.views.user import LEFT


def pick(user, dialog, format_name):
    row = dialog.format.rows[format_name]
    dialog.format.scrollToItem(row)
    QTest.mouseClick(dialog.format.viewport(), LEFT, pos=dialog.format.visualItemRect(row).center())
    user.settle()


def pick_numbers(user, dialog, fixed):
    user.click(dialog.choices.number.buttons[fixed])
    user.settle()
