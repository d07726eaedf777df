import mechcad
from mechcad.commands.terminal import show_result
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.result import Result
from mechcad.model.solution import Solution


def screen(capsys, checks, figures, name="cam"):
    show_result(Result(mechcad.load("roller-cam").replace({"name": name}), Solution(checks, figures), Context()))
    return capsys.readouterr().out


def test_failures_come_first_and_each_message_is_one_line(capsys):
    checks = [Check("a", "pass", "good"), Check("b", "warn", "doubtful"), Check("c", "fail", "bad " * 50 + "end")]
    lines = screen(capsys, checks, {}).splitlines()
    assert lines == [
        "cam (disc-cam): 1 check failed",
        f"  fail  {checks[2].message}",
        "  warn  doubtful",
        "  pass  good",
    ]


def test_many_figures_keep_to_a_short_screen(capsys):
    text = screen(capsys, [], {f"size_{number}_mm": number + 0.5 for number in range(100)})
    assert "23.5 mm" in text
    assert "and 76 more" in text
    assert len(text.splitlines()) <= 30


def test_the_users_text_is_neither_markup_nor_control_codes(capsys):
    text = screen(capsys, [Check("a", "pass", "[limits]\x1b[2J")], {"output": "[red]"}, name="[/bold]\x1b[8m")
    assert all(part in text for part in ("[/bold]", "[limits]", "[red]"))
    assert "\x1b" not in text
