"""Mail by SMTP. A server can refuse some recipients and accept the mail, which Django passes over in silence."""

import logging
import smtplib
from typing import Any

from django.core.mail.backends import smtp

logger = logging.getLogger("strikebook.smtp")


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> Any:
        usual: Any = smtplib.SMTP_SSL if self.use_ssl else smtplib.SMTP

        class Reporting(usual):
            def sendmail(self, *args: Any, **kwargs: Any) -> Any:
                refused = super().sendmail(*args, **kwargs)
                for address, (code, answer) in refused.items():
                    logger.warning("The mail server refused %s: %s %s", address, code, answer.decode(errors="replace"))
                return refused

        return Reporting
