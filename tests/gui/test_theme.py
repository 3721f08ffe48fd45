import itertools

import numpy as np
import pytest

from intervals_gui.theme import THEMES

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def linear(colour):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize("name", THEMES)
def test_the_kinds_of_box_and_of_verdict_stay_apart(name, vision):
    theme = THEMES[name]
    for group in (
        (theme.inner, theme.boundary, theme.pending, theme.canvas),
        (theme.good, theme.bad),
    ):
        seen = [np.clip(VISION[vision] @ linear(each), 0, 1) ** (1 / 2.2) for each in group]
        assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 0.2


@pytest.mark.parametrize("name", THEMES)
def test_words_have_the_contrast_that_wcag_asks(name):
    theme = THEMES[name]
    words = (theme.text, theme.muted, theme.good, theme.bad, theme.unsure)
    for pair in itertools.product(words, (theme.canvas, theme.window)):
        dark, light = sorted(linear(each) @ [0.2126, 0.7152, 0.0722] + 0.05 for each in pair)
        assert light / dark >= 4.5, pair
