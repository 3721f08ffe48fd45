import pytest

from intervals.files.symbols import plain


@pytest.mark.parametrize(
    ("pasted", "expected"),
    [
        ("a ≤ b ≥ c ≠ d", "a <= b >= c != d"),
        ("2×x·y÷3 − 1 – 2", "2*x*y/3 - 1 - 2"),
        ("∃z∈[0,∞]:¬p∧q∨r", "exists z in[0,oo]:not p and q or r"),
        ("x²y + x⁻¹² + π²", "x^2 y + x^(-12) + pi^2"),
        ("2π", "2 pi"),
        ("30°", "30 deg"),
        ("“a”\u00a0‘b’\u200b\u2009c", "\"a\" 'b' c"),
        ("𝑥₁ ＝ ﬂoor", "x1 = floor"),
        ("Zoé θ απλό", "Zoé θ απλό"),
    ],
)
def test_pasted_symbols_become_plain(pasted, expected):
    assert plain(pasted).text == expected


def test_columns_lead_back_to_the_original():
    original = "∀t: a ≤ b\n\u200bπ² ≥ c − d"
    result = plain(original)
    for letter in "bcd":
        assert result.original_offset(result.text.rindex(letter)) == original.rindex(letter)
