"""The single-product inventory system of Law and Kelton."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from halfwidth.errors import StudyKeyError

from .catalogue import Overloads
from .defaults import null_is_absent, with_defaults

if TYPE_CHECKING:
    from halfwidth import Replication

OPENING_STOCK = 60
DEMANDS_A_MONTH = 10
DEMAND_SIZES = np.array([1, 2, 2, 3, 3, 4])  # equally likely
DELIVERY_LAG = (0.5, 1.0)  # under a month, so no order is outstanding at a review


@null_is_absent
def inventory(
    rep: "Replication",
    s: int = 20,
    S: int = 40,
    months: int = 120,
    setup_cost: float = 32,
    item_cost: float = 3,
    holding_cost: float = 1,
    shortage_cost: float = 5,
) -> dict[str, float]:
    """An (s, S) inventory: each month, if the stock is below s, order up to S.

    Unmet demand is backlogged. Every output is a cost per month.
    """
    months = int(months)
    demands = rep.stream("demands").poisson(DEMANDS_A_MONTH, months)
    month_of_demand = np.repeat(np.arange(months), demands)
    demanded_at = month_of_demand + rep.stream("demand times").random(len(month_of_demand))
    sizes = DEMAND_SIZES[rep.stream("demand sizes").integers(len(DEMAND_SIZES), size=len(month_of_demand))]
    # A lag for every month, used or not, keeps policies in step under common random numbers.
    delivered_at = np.arange(months) + rep.stream("lags").uniform(*DELIVERY_LAG, months)
    orders = _orders(s, S, np.bincount(month_of_demand, sizes, months).tolist())

    times = np.concatenate(([0], demanded_at, delivered_at))
    in_order = np.argsort(times, kind="stable")
    stock = np.concatenate(([OPENING_STOCK], -sizes, orders))[in_order].cumsum()
    item_months = stock * np.diff(times[in_order], append=months)
    costs = {
        "ordering": float(setup_cost * np.count_nonzero(orders) + item_cost * orders.sum()) / months,
        "holding": holding_cost * float(np.maximum(item_months, 0).sum()) / months,
        "shortage": shortage_cost * float(np.maximum(-item_months, 0).sum()) / months,
    }
    return {"cost": sum(costs.values()), **costs}


def _orders(s: int, S: int, monthly_demand: list[float]) -> NDArray[np.float64]:
    """The amount ordered at the start of each month."""
    stock: float = OPENING_STOCK
    orders = []
    for demand in monthly_demand:
        orders.append(S - stock if stock < s else 0)
        stock += orders[-1] - demand
    return np.array(orders, dtype=np.float64)


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    from .model_params import InventoryParams

    given = InventoryParams.read(with_defaults(inventory, params))
    if given.s > given.S:
        raise StudyKeyError(
            ("s" if params.get("s") is not None else "S",),
            f"the reorder point s = {given.s} is above the level S = {given.S} to order up to. "
            "Lower s or raise S.",
        )
    return []
