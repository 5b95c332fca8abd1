from django.urls import path

from strikes.pages import calendars, home, notice, product, reference, series

urlpatterns = [
    path("", home.home, name="home"),
    path("products/<code>/", product.product, name="product"),
    path("products/<code>/calendar/", calendars.calendar, name="calendar"),
    path("strike-models/", reference.models, name="models"),
    path("strike-models/<code>/", reference.model, name="model"),
    path("conversion-schedules/", reference.schedules, name="schedules"),
    path("conversion-schedules/<path:code>/", reference.schedule, name="schedule"),
    path("groups/", reference.groups, name="groups"),
    path("series/", home.new_series, name="new-series"),
    path("series/<int:pk>/", series.series, name="one-series"),
    path("notices/", notice.notices, name="notices"),
    path("notices/<int:number>/", notice.published, name="notice"),
    path("notices/drafts/<int:pk>/", notice.draft, name="draft-notice"),
]
