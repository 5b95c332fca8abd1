from django.db import models


class SentForm(models.Model):
    """A form that has been acted on, so that sending it a second time does nothing more."""

    #: A hash of the page's one-off token, the address and all that was sent.
    key = models.CharField(max_length=64, primary_key=True)
    #: Where its answer led. It is empty while the first sending is under way.
    location = models.TextField(blank=True)
    sent_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return self.key
