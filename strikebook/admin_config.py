from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "strikebook.admin_site.Site"
