"""The coming runs, planned forward with and without a request."""
