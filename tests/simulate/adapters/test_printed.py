import pytest

from halfwidth.recording.run import RecordingError
from halfwidth.simulate.adapters.printed import read_printed


@pytest.mark.parametrize(
    "printed",
    [
        '{"wait": 1.5, "late": true, "cost": null}',
        'Simulator 2.0\n{\n "wait": 1.5,\n "late": true,\n "cost": null\n}\ndone',
        "wait,late,cost\r\n1.5,true,\r\n",
        '"","wait","late","cost"\n"1",1.5,TRUE,NA\n',
        "wait;late;cost\n1,5;true;NaN",
        "wait\tlate\tcost\n15e-1\tTrue\tnan",
        "# a comment\nwait 1.5\n\n  late   true\ncost nan\n",
        "wait = 0.15D+01\nlate: true\ncost=NA",
    ],
)
def test_output_as_programs_print_it(printed):
    assert read_printed(printed) == {"wait": 1.5, "late": True, "cost": None}


def test_one_column_and_two_pairs_are_told_apart():
    assert read_printed("wait\n3") == {"wait": 3}
    assert read_printed("a 1\nb 2") == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("printed", "shown"),
    [
        ("", "printed nothing"),
        ("Starting the run\nwait 3\ncost 2", "'Starting the run'"),
        ("wait 1\nwait 2", "'wait' twice"),
        ('{"a": 1}\n{"a": 2}', "2 JSON objects"),
        ('{"a": 1,', "not valid"),
        ("a,b\n1,2\n3,4", "cannot read"),
        ("a,b\n1,5,2", "cannot read"),
        ("1,2\n3,4", "cannot read"),
        ("wait 1,234", "cannot read"),
    ],
)
def test_doubtful_output_is_refused(printed, shown):
    with pytest.raises(RecordingError, match=shown):
        read_printed(printed)
