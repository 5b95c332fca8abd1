"""How the engine refuses a question."""


def gettext_noop(message: str) -> str:
    """Mark a message for the translation catalogue, without translating it."""
    return message


class RuleError(ValueError):
    """A question that the rules cannot answer. `parameter` names the part of the question at fault."""

    def __init__(self, parameter: str, template: str, **values: object) -> None:
        super().__init__(template % values)
        self.parameter = parameter
        self.template = template
        self.values = values
