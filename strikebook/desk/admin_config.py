from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "strikebook.desk.admin_site.Site"
    #: A released setting, which no longer has an effect.
    waits_for_routes = False
