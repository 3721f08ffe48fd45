from tests.public_surface import FILE, surface


def test_the_public_surface_is_as_it_was_pinned():
    """A line that goes or changes breaks users. To add one: `python -m tests.public_surface`."""
    assert surface().splitlines() == FILE.read_text(encoding="utf-8").splitlines()
