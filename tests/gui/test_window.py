DISC = "variables x in [-2, 2]; y in [-2, 2];\nconstraints\n  x^2 + y^2 <= 1;\nend\n"


def test_typing_is_undone_and_redone_by_the_usual_keys(user):
    user.open_text(DISC)
    user.retype("1;", "2.5;")
    assert "<= 2.5;" in user.text
    user.press("Ctrl+Z")
    assert user.text == user.page.editor.toPlainText() == DISC
    user.press("Ctrl+Shift+Z")
    assert "<= 2.5;" in user.page.editor.toPlainText()


def test_the_view_exports_as_a_picture(user):
    user.open_text(DISC)
    assert user.export("Picture of the view", "view.png").read_bytes().startswith(b"\x89PNG")
