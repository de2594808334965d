"""The exports of Arena."""

import re


def test_arena(read, fixtures, text):
    expected = {
        "Client.TotalTime": [5.25, 7.5, 0.90625],
        "System.NumberOut": [101, 97, 110],
        "Teller.Utilization": [0.75, 0.875, 0.5],
    }
    assert read(fixtures / "Bank.SummaryStats.csv").values == {"Bank": expected}
    regional = re.sub(r"(\d)\.", r"\1,", text("Bank.SummaryStats.csv").replace(",", ";"))
    assert read(regional).only == expected


def test_arena_faults(refusal, text):
    assert refusal(text("Bank.SummaryStats.csv").replace(",97,", ",many,")).startswith("runs.csv:3: 'many'")
    assert "Export Summary Statistics" in refusal("\n   ARENA Simulation Results\n")


def test_an_arena_statistic_may_be_called_total(read):
    rows = "".join(f"{name},OUTPUT VALUE,1,2\n" for name in ("Wait", "Busy", "Total Cost", "Waste"))
    result = read("Statistic Name,Statistic Type,Rep 1,Rep 2\n" + rows + "Total,,4,8\n")
    assert list(result.only) == ["Wait", "Busy", "Total Cost", "Waste"]
