+++
once = true
+++
"""The clients. This file is yours: it is written once and never replaced."""

from .operations import AsyncOperations, Operations


class Client(Operations):
    """A blocking client. Add your own methods here."""


class AsyncClient(AsyncOperations):
    """A client for asyncio. Add your own methods here."""
