"""A server's event loop answers quick requests itself, but must stay free to say that the process is alive."""

import asyncio

#: The longest that the loop waits for one answer of the database.
LOOP_SECONDS = 0.25


class WouldWait(BaseException):
    """The request must be answered on a thread that may wait. It is no `Exception`, or Django would make it a 500."""


def is_on_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
