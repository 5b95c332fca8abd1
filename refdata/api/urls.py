from django.urls import path

from refdata.api import change_requests, events, records, revisions

urlpatterns = [
    *records.routes(),
    path("revisions/", revisions.RevisionFeed.as_view(), name="revisions"),
    path("events/", events.EventFeed.as_view(), name="events"),
    path("change-requests/<int:id>/items/", change_requests.Items.as_view(), name="change-request-items"),
    path(
        "change-requests/<int:id>/items/<slug:kind>/<path:code>/",
        change_requests.OneItem.as_view(),
        name="change-request-item",
    ),
    path("change-requests/", change_requests.RequestList.as_view(), name="change-requests"),
    path("change-requests/<int:id>/", change_requests.RequestDetail.as_view(), name="change-request"),
    *(
        path(f"change-requests/<int:id>/{name}/", view.as_view(), name=f"change-request-{name}")
        for name, view in change_requests.STEPS.items()
    ),
]
