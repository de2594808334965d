"""A study given as a dict."""

import numpy as np
import pandas as pd
import pytest

import halfwidth


def test_a_dict_study_takes_a_function_and_numpy_values_but_no_other_objects(workspace):
    results = workspace.run({"model": lambda rng, n: n + rng.random(), "factors": {"n": np.arange(2)}})
    assert list(results.estimates.scenario) == ["n=0", "n=1"]
    with pytest.raises(halfwidth.StudyError, match=r"params\.n: a set cannot be saved"):
        workspace.run({"model": lambda n: 1, "params": {"n": {1}}})


def test_a_dict_study_keeps_the_keys_of_its_params_or_refuses_them(workspace):
    def study(prices):
        return {"model": lambda prices: prices.get(1, 0), "params": {"prices": prices}}

    assert workspace.run(study({np.int64(1): 3})).estimates["mean"][0] == 3
    for prices in ({True: 3}, {(1, 2): 3}, pd.Series({"a": 3})):
        with pytest.raises(halfwidth.StudyError, match=r"params\.prices: .* cannot be saved"):
            workspace.run(study(prices))
