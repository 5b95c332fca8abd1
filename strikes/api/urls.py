from django.urls import path

from strikes.api import contracts, expiries, forecast, ladders, mirror, prices, series

urlpatterns = [
    path("products/<code>/ladders/", ladders.ProductLadders.as_view(), name="ladders"),
    path("products/<code>/expiries/", expiries.ProductExpiries.as_view(), name="expiries"),
    path("products/<code>/calendar/", expiries.ProductCalendar.as_view(), name="calendar"),
    path("products/<code>/series/", series.ProductSeries.as_view(), name="product-series"),
    path("products/<code>/forecast/", forecast.ProductForecast.as_view(), name="forecast"),
    path("strike-models/<code>/ladder/", ladders.ModelLadder.as_view(), name="model-ladder"),
    path("ladders/", ladders.BatchLadders.as_view(), name="batch"),
    path("series/", series.NewSeries.as_view(), name="series"),
    path("series/live/", mirror.LiveSeries.as_view(), name="live-series"),
    path("series/changes/", mirror.SeriesChanges.as_view(), name="series-changes"),
    path("series/<int:id>/", series.OneSeries.as_view(), name="series-detail"),
    path("contracts/", contracts.Contracts.as_view(), name="contracts"),
    path("contracts/<id>/", contracts.OneContract.as_view(), name="contract-detail"),
    path("prices/", prices.Prices.as_view(), name="prices"),
]
