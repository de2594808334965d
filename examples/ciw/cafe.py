"""A café's morning rush in Ciw. Times are in minutes.

The function knows nothing of halfwidth: it names `seed` and `horizon`, and returns a mapping.
"""

import ciw


def cafe(seed, horizon=120, tickets=1, arrival_rate=0.8):
    """The till stops while the barista's rail, which holds `tickets` orders, is full."""
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate=arrival_rate), None],
        service_distributions=[ciw.dists.Exponential(rate=1.25), ciw.dists.Exponential(rate=1.25)],
        number_of_servers=[1, 1],
        queue_capacities=[float("inf"), tickets],
        routing=[[0.0, 1.0], [0.0, 0.0]],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(horizon)
    records = simulation.get_all_records()
    came_in = {record.id_number: record.arrival_date for record in records if record.node == 1}
    return {
        "time_to_coffee": [r.exit_date - came_in[r.id_number] for r in records if r.node == 2],
        "till_stopped": sum(r.time_blocked for r in records if r.node == 1) / horizon,
    }
