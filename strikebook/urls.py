from django.conf import settings
from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path

from strikebook.serving import error_pages

urlpatterns = [
    path("api/v1/", include("strikebook.api_urls")),
    path("admin/", admin.site.urls),
    path("login/", LoginView.as_view(template_name="login.html"), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("", include("strikes.pages.urls")),
]
if settings.STRIKEBOOK_OIDC_ISSUER:
    urlpatterns.append(path("login/oidc/", include("strikebook.oidc")))

handler400 = error_pages.bad_request
handler403 = error_pages.forbidden
handler404 = error_pages.not_found
handler500 = error_pages.server_error
