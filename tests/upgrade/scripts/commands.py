"""What a script can rely on in a management command. Its arguments are described like a function's parameters."""

from describing import PACKAGES, parameter
from django.core.management import get_commands, load_command_class
from values import spelled


def describe_commands():
    found = {}
    for command, app in get_commands().items():
        if app in PACKAGES:
            found[command] = describe_parser(load_command_class(app, command).create_parser("strikebook", command))
    return found


def describe_parser(parser):
    parameters, members = [], {}
    for action in parser._actions:
        kind = "KEYWORD_ONLY" if action.option_strings else "POSITIONAL_ONLY"
        usage = {"values": action.nargs, "repeats": type(action).__name__ == "_AppendAction"}
        if action.choices:
            usage["choices"] = set(action.choices)
        for name in action.option_strings or [action.dest]:
            parameters.append(parameter(name, kind, not action.required, action.default))
            members[name] = {"sort": "value", "value": spelled(usage)}
    return {"sort": "command", "parameters": parameters, "members": members}
