"""Comments and unsigned words in .coe files."""

import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.reading import AmbiguousFileError, ReadOptions, parse_text


@pytest.mark.parametrize(
    "text",
    [
        "radix=10;\ncoefdata=4,5,6; 3",
        "radix=10;\ncoefdata=4,5,6; 2024-01-02",
        "radix=10;\ncoefdata=4,5,6; sum; 15",
        "radix=10;\ncoefdata=\n4, ; 0\n5, ; 1\n6; 2",
        "radix=10; radix = 10 means decimal\ncoefdata=4,5,6;",
        "radix=10;\ncoefdata=4,5,6;\n// end",
    ],
)
def test_what_follows_a_semicolon_is_a_comment(text):
    assert parse_text(text).values.tolist() == [4, 5, 6]


@pytest.mark.parametrize("values", ["4,5;6", "4,5; 6,7", "4; 5; 6;"])
def test_values_after_the_semicolon_are_not_dropped(values):
    with pytest.raises(InputError, match="semicolon ends the list"):
        parse_text(f"radix=10;\ncoefdata={values}")


def test_decimal_words_take_their_sign_from_the_width():
    text = "radix=10;\ncoefdata=4090,20,300,20,4090;"
    with pytest.raises(AmbiguousFileError, match="--width 12 or 13"):
        parse_text(text)
    assert parse_text(text, ReadOptions(width=12)).values.tolist() == [-6, 20, 300, 20, -6]
    assert parse_text(text, ReadOptions(width=13)).values[0] == 4090
    assert parse_text("radix=10;\ncoefdata=10,130,255,130,10;").values.max() == 255
