"""`strikebook --help`: our commands, by task."""

_TASKS = {
    "Running a server": {
        "serve": "set up the database if need be, and serve",
        "setup": "set up or upgrade the database",
        "createsuperuser": "add the first user",
        "changepassword": "set a user's password",
        "token": "print a new API token for a user",
        "deliver_webhooks": "send events to their subscribers",
        "backup": "write a backup",
        "restore": "fill a new database from a backup",
    },
    "Every day": {
        "daily": "load prices, list series, verify and clear up",
        "load_prices": "load settlement prices",
        "list_series": "list the day's new strikes",
        "reconcile": "hold an exchange's chains against the rules",
        "ladder": "print a product's ladders",
        "export_contracts": "write the live calls and puts as CSV or FIX",
    },
    "Changing the rules": {
        "import_data": "stage a file as a draft",
        "export_data": "write reference data to a file",
        "propose_products": "draft products from their chains",
        "load_series": "take over chains that are listed already",
        "replay": "show what the rules would list over a file of prices",
        "stage_update": "list or stage the optional updates",
    },
    "Auditing": {
        "verify_audit": "check the history and the ledger",
        "public_key": "print the ledger's public key",
        "rotate_key": "replace the signing key",
        "export_evidence": "write an evidence pack",
        "verify_evidence": "check an evidence pack",
    },
}


def is_ours(command: str) -> bool:
    return any(command in commands for commands in _TASKS.values())


def overview() -> str:
    lines = ["Usage: strikebook COMMAND [--help]"]
    for task, commands in _TASKS.items():
        lines += ["", task, *(f"  {name:<18}{text}" for name, text in commands.items())]
    return "\n".join([*lines, "", "Django's own commands work too: `strikebook help --commands` lists them all."])
