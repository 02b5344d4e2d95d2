"""Makes the calls in cases.json, and prints each outcome as a line of JSON.

Usage: driver.py blocking|async BASE_URL, where `{}` in the URL stands for the case's position.
"""

import asyncio
import inspect
import itertools
import json
import sys
import typing
from pathlib import Path

import httpx

import api_client as api
from api_client._codec import decode, encode

IS_ASYNC = sys.argv[1] == "async"


async def settled(value):
    return await value if inspect.isawaitable(value) else value


def secret(given):
    if isinstance(given, str):
        return given
    if "user" in given:
        return given["user"], given["password"]
    if "id" in given:
        scopes, in_body = given.get("scopes", ()), given.get("in_body", False)
        return api.ClientCredentials(given["id"], given["secret"], scopes=scopes, in_body=in_body)
    tokens = (f"{given['callback']}{count}" for count in itertools.count(1))
    return (lambda: settled(next(tokens))) if IS_ASYNC else lambda: next(tokens)


def client_for(case, url):
    given, options = dict(case.get("client", {})), dict(case.get("options", {}))
    headers = given.pop("headers", None)
    credentials = api.Credentials(**{name: secret(value) for name, value in given.items()})
    if "timeout" in options:
        options["timeout"] /= 1000
    client = (api.AsyncClient if IS_ASYNC else api.Client)(url, credentials=credentials, headers=headers)
    return client.with_options(**options)


def call(client, case):
    method = getattr(client, case["call"])
    hints = typing.get_type_hints(method)
    given = dict(zip(hints, case.get("path", []), strict=False)) | case.get("params", {})
    arguments = {name: decode(hints[name], value) for name, value in given.items()}
    if case.get("body") == "disk":
        arguments["body"] = Path("disk.txt").open("rb")  # noqa: SIM115
    elif case.get("body") == "stream":
        arguments["body"] = iter([b"in ", b"pieces"])
    elif "body" in case:
        arguments["body"] = decode(hints["body"], case["body"])
    return method(**arguments)


async def items_of(iterator):
    if IS_ASYNC:
        async for item in iterator:
            yield item
    else:
        for item in iterator:
            yield item


async def collect(iterator, case, outcome):
    count = 0
    async for item in items_of(iterator):
        if isinstance(item, bytes):
            outcome.setdefault("bytes", []).extend(item)
        else:
            outcome.setdefault("items", []).append(encode(item))
        outcome["shows"] = outcome.get("shows", "") + repr(item)
        if (count := count + 1) == case.get("take"):
            break
    if isinstance(iterator, api.Stream | api.AsyncStream):
        labels = {"event": iterator.event, "id": iterator.last_event_id}
        outcome |= {name: label for name, label in labels.items() if label}
        await settled(iterator.aclose() if IS_ASYNC else iterator.close())


async def perform(client, case, outcome):
    if case.get("head"):
        response = await settled(client.with_response(lambda client: call(client, case)))
        outcome |= {"status": response.status, "etag": response.headers["ETag"]}
        result = response.data
    else:
        result = await settled(call(client, case))
    if "then" in case:
        result = await settled(getattr(client, case["then"])(result))
    if isinstance(result, typing.Iterator | typing.AsyncIterator):
        await collect(result, case, outcome)
    elif isinstance(result, bytes):
        outcome["bytes"] = list(result)
    else:
        outcome |= {"value": encode(result), "shows": repr(result)}


def failure(error):
    if isinstance(error, api.ApiError):
        return {"error": "api", "status": error.status, "body": encode(error.body)}
    if isinstance(error, api.DecodeError):
        return {"error": "decode"} | ({} if isinstance(error.body, bytes) else {"body": error.body})
    if isinstance(error, httpx.TransportError):
        return {"error": "timeout" if isinstance(error, httpx.TimeoutException) else "connection"}
    return {"error": "request", "shows": repr(error)}


async def main():
    for position, case in enumerate(json.loads(Path("cases.json").read_bytes())):
        client = client_for(case, sys.argv[2].replace("{}", str(position)))
        for _ in range(case.get("repeat", 1)):
            outcome = {}
            try:
                await perform(client, case, outcome)
            except (api.ApiError, ValueError, httpx.TransportError) as error:
                outcome |= failure(error)
        print(json.dumps(outcome))


asyncio.run(main())
