"""Finding requests: by what is typed, and by the products that they concern."""
