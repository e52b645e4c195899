from verified.report.notebook import as_html
from verified.report.rows import Row, Section
from verified.report.terminal import as_table, as_text


def test_text_wraps_to_the_terminal_but_a_command_stays_whole(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    words = "word " * 30
    *prose, command = as_text([Section("", [Row("Prose", words), Row("Run", words, verbatim=True)])]).split(
        "\n"
    )
    assert max(map(len, prose)) <= 60 and " ".join(prose).split() == ["Prose", *words.split()]
    assert command.endswith(words)


def test_no_layout_lets_control_characters_or_markup_through():
    odd = "<b>\x1b[31m\r"
    sections = [Section(odd, [Row(odd, odd, [odd]), Row(odd, odd, verbatim=True)])]
    for shown in (as_text(sections), as_table([odd], [[odd]]), as_html(sections)):
        assert shown.replace("\n", "").isprintable() and "\\x1b[31m\\r" in shown
    assert "<b>" not in as_html(sections)


def test_a_quoted_name_is_not_split_between_lines(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    text = as_text([Section("", [Row("Names", "the model's " + ", ".join(["'shell weight'"] * 9))])])
    assert text.count("'shell weight'") == 9 and max(map(len, text.split("\n"))) <= 60
