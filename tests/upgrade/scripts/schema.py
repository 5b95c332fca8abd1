"""Prints the installed version's OpenAPI schema."""

import django

django.setup()

from django.test import Client

print(Client(headers={"Host": "localhost"}).get("/api/v1/schema/?format=json").content.decode())
