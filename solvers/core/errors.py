"""The ways in which Wayshare says no."""


class InputError(ValueError):
    """Input that is refused. Each message names an item, its value and the remedy."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class NoPlanFound(InputError):
    """The input may be sound, but the time ran out before there was any plan."""


class InvalidPlan(ValueError):
    """A plan that breaks a rule of its scenario, or does not cost what it says."""
