"""How a running study tells its caller of progress."""


class Observer:
    """Receives a study's progress and notes. This base class ignores them, so the library prints nothing."""

    def job(self, number: int, total: int) -> None:
        """A job of a sweep starts; the first is number 1."""

    def progress(self, done: int, total: int) -> None:
        """Replications simulated so far, of those known to be needed. The total can grow."""

    def note(self, message: str) -> None:
        """Something to say at once, such as why stored results were not reused."""
