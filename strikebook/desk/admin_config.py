from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "strikebook.desk.admin_site.Site"
    #: Our commands start sooner if the admin's pages are loaded only with the routes, which few of them need.
    waits_for_routes = False

    def ready(self) -> None:
        if self.waits_for_routes:
            apps.SimpleAdminConfig.ready(self)
        else:
            super().ready()
