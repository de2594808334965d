"""A queue on raw random bits and plain arithmetic, which no platform or version of NumPy changes."""


def desk(rep, speed=1.0):
    def uniform(stream):
        return int(rep.stream(stream).bit_generator.random_raw()) / 2**64

    wait, busy, served = rep.tally("wait"), rep.level("busy"), rep.counter("served")
    now = free = 0.0
    while (now := now + 2 * uniform("arrivals")) < rep.horizon:
        if free <= now:
            busy.record(free, 0)
            rep.regenerate(now)
            busy.record(now, 1)
        start = max(now, free)
        free = start + uniform("service") / speed
        wait.record(start, start - now)
        served.record(free)
    return {"overtime": free > rep.horizon, "bonus": None if rep.index == 2 else rep.seed % 10}
