"""From a circular's tables and stages to a submitted request, in one flow."""
