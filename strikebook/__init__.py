"""The Django project: settings, routes, middleware, and the commands that set up and serve it."""
