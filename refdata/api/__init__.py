"""What all API routes share, and the routes for reference data, revisions and change requests."""
