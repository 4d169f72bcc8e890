"""The one error that users are meant to see."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

DISK_FULL = "The disk is full. Free some space, and run again. Finished work is kept."


class InputError(ValueError):
    """Raised for bad input. Its message names the cause and the fix. It is a `ValueError`.

    Examples
    --------
    >>> import cardiobench
    >>> try:
    ...     cardiobench.read("missing.csv")
    ... except cardiobench.InputError as error:
    ...     print(error)
    missing.csv: There is no such file. Check the path.
    """


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt word, or else all of them."""
    choices = list(choices)
    nearest = get_close_matches(word.lower(), choices, n=1, cutoff=0.7)
    listing = f"Choose from: {', '.join(choices)}."
    return f"Did you mean '{nearest[0]}'? {listing}" if nearest else listing


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the process with the message alone if the block meets bad input or a full disk."""
    try:
        yield
    except InputError as error:
        raise SystemExit(f"\ncardiobench: {error}\n") from None
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise SystemExit(f"\ncardiobench: {DISK_FULL}\n") from None
