"""The one planner: what a day's run does to a product. The run, its preview, the forecast and the review all ask it."""
