"""A walk-in clinic in SimPy. Times are in minutes."""

import simpy


def clinic(rep, nurses=2, arrival_rate=0.2, mean_treatment=8):
    # A stream for each source of randomness: every scenario then sees the very same patients.
    arrivals, treatments = rep.stream("arrivals"), rep.stream("treatments")
    wait, queue, served = rep.tally("wait"), rep.level("queue"), rep.counter("served")
    env = simpy.Environment()
    staff = simpy.Resource(env, capacity=nurses)

    def patient(treatment):
        arrived = env.now
        with staff.request() as turn:
            queue.record(env.now, len(staff.queue))
            yield turn
            queue.record(env.now, len(staff.queue))
            wait.record(env.now, env.now - arrived)
            yield env.timeout(treatment)
        served.record(env.now)

    def door():
        while True:
            yield env.timeout(arrivals.exponential(1 / arrival_rate))
            env.process(patient(treatments.exponential(mean_treatment)))

    env.process(door())
    env.run(until=rep.horizon)
