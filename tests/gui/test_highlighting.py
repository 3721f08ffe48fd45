from intervals_gui.highlighting import Highlighting


def styled(text, kind, index):
    line = text.split("\n")[index]
    return [(line[start:end], style) for start, end, style in Highlighting(text, kind).spans(index)]


def test_a_line_of_a_problem_is_split_into_its_styles():
    assert styled("forall t: sin(x2) <= 1.5e3; // 7", "problem", 0) == [
        ("forall", "keyword"),
        ("sin", "call"),
        ("1.5e3", "number"),
        ("// 7", "comment"),
    ]


def test_a_long_comment_is_known_from_any_line_and_not_begun_inside_a_short_one():
    text = "// /*\n1 /* a\n" + "2\n" * 5000 + "b */ 3\n4"
    assert styled(text, "problem", 1) == [("1", "number"), ("/* a", "comment")]
    assert styled(text, "problem", 4000) == [("2", "comment")]
    assert styled(text, "problem", 5002) == [("b */", "comment"), ("3", "number")]
    assert styled(text, "problem", 5003) == [("4", "number")]


def test_a_hash_inside_a_string_is_no_comment():
    text = 'a = """\n# b\n""" # c'
    assert styled(text, "net", 1) == [("# b", "text")]
    assert styled(text, "net", 2) == [('"""', "text"), ("# c", "comment")]
