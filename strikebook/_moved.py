"""Where each released module of this app lives now. The old paths keep working."""

MOVED = {
    "strikebook.admin_config": "strikebook.desk.admin_config",
    "strikebook.admin_site": "strikebook.desk.admin_site",
    "strikebook.backups": "strikebook.operations.backups",
    "strikebook.checks": "strikebook.operations.deploy_checks",
    "strikebook.context": "strikebook.serving.page_context",
    "strikebook.dispatch": "strikebook.serving.dispatch",
    "strikebook.errors": "strikebook.serving.error_pages",
    "strikebook.front_page": "strikebook.desk.front_page",
    "strikebook.health": "strikebook.operations.health",
    "strikebook.installation": "strikebook.operations.installation",
    "strikebook.logs": "strikebook.serving.logs",
    "strikebook.metrics": "strikebook.operations.metrics",
    "strikebook.overview": "strikebook.operations.command_overview",
    "strikebook.server": "strikebook.serving.server",
    "strikebook.smtp": "strikebook.operations.smtp",
}
