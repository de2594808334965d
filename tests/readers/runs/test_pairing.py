"""Several files, the numbers of their runs, and when those pair."""

import pytest


def seeded(*seeds):
    rows = (f"{'ab'[place // 3]},{place % 3 + 1},{seed},{place / 8}\n" for place, seed in enumerate(seeds))
    return "scenario,rep,seed,wait\n" + "".join(rows)


@pytest.mark.parametrize(
    ("seeds", "paired"),
    [
        ((7, 8, 9, 7, 8, 9), True),
        ((7, 8, 9, 7, 8), True),
        ((7, 8, 9, 10, 11, 12), False),
        ((7, 8, 9, 7, 9, 8), False),
        ((7, 7, 7, 7, 7, 7), False),
        ((2**62, 2**62 + 1, 2**62 + 2, 2**62 + 3, 2**62 + 4, 2**62 + 5), False),
    ],
)
def test_only_seeds_prove_pairs(read, seeds, paired):
    assert read(seeded(*seeds)).paired is paired


def test_the_study_has_the_last_word(read):
    assert not read(seeded(7, 8, 9, 7, 8, 9), paired=False).paired
    assert read(seeded(1, 2, 3, 4, 5, 6), paired=True).paired


def test_runs_come_in_order_of_number_not_of_row(read):
    result = read("scenario,rep,x\nb,Rep 10,5\na,Rep 2,1\nb,Rep 2,4\na,Rep 10,3\na,Rep 9,2\n")
    assert result.numbers == {"b": (2, 10), "a": (2, 9, 10)}
    assert result.values == {"b": {"x": [4, 5]}, "a": {"x": [1, 2, 3]}}


def test_runs_numbered_through_the_file_pair_by_seed(read):
    result = read("scenario,run,seed,x\na,1,70,1\na,2,80,2\nb,3,80,4\nb,4,70,3\n")
    assert result.paired
    assert result.values == {"a": {"x": [1, 2]}, "b": {"x": [3, 4]}}


def test_a_seed_run_twice_counts_once(read):
    assert read("rep,seed,x\n1,7,1.5\n2,7,1.5\n3,8,2.5\n4,8,2.5\n").only == {"x": [1.5, 2.5]}


def test_pairs_that_cannot_be_made(refusal):
    assert "no replication number in common" in refusal(
        "scenario,run,x\na,1,1\na,2,2\nb,3,4\nb,4,3\n", paired=True
    )
    assert "no numbers to say" in refusal("scenario,x\na,1\na,2\na,7\nb,4\nb,3\n", paired=True)


def test_files_that_name_no_scenario_are_one_each(read):
    result = read({"old.csv": "rep,wait\n1,1\n2,2\n", "new.v2.csv": "Rep;Wait\n1;3,5\n2;4\n"})
    assert result.values == {"old": {"wait": [1, 2]}, "new.v2": {"wait": [3.5, 4]}}


def test_files_of_one_name_go_by_their_folders(read):
    result = read({"a/out.csv": "rep,x\n1,1\n", "b/out.csv": "rep,x\n1,2\n"})
    assert list(result.values) == ["a/out", "b/out"]


def test_further_replications_join_their_scenario_and_repeated_ones_do_not(read):
    first = "scenario,rep,x\na,1,1\na,2,2\n"
    assert read({"1.csv": first, "2.csv": "scenario,rep,x\na,3,7\n"}).values == {"a": {"x": [1, 2, 7]}}
    assert list(read({"old.csv": first, "new.csv": first}).values) == ["old", "new"]


def test_a_file_listed_twice(refusal, fixtures):
    assert "listed twice" in refusal(fixtures / "mesa.csv", fixtures / "mesa.csv")


def test_units_that_differ_between_files(refusal):
    assert "in h here and in min" in refusal({"a.csv": "rep,x\n1,2 min\n", "b.csv": "rep,x\n1,2 h\n"})
