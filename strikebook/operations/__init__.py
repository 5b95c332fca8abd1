"""Setting up, backing up and watching an installation."""
