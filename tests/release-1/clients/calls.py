"""Makes the calls whose requests tests/it/clients/calls.rs expects."""

import asyncio
import json
import sys
from pathlib import Path

from api_client import (
    UNSET,
    ApiError,
    AsyncClient,
    Client,
    Credentials,
    FileUpload,
    models,
)
from api_client._codec import decode

URL = sys.argv[1]
client = Client(URL, credentials=Credentials(token="secret", login=("me", "pä:ss")))


def failure(code):
    try:
        client.get_status(code)
    except ApiError as error:
        assert error.status == code
        return error.body
    raise AssertionError(code)


echo = client.find_files(
    "a/b c?é",
    7,
    q="x&y=z +",
    tag=["a", "b,c"],
    ids=[1, 2],
    words=["a", "b"],
    pipes=["a", "b"],
    filter={"k": "v"},
    where=[1],
    type=models.Country.NO,
    all=True,
    x_trace="t",
    theme="dark",
)
assert echo.headers["x-trace"] == "t"
keyed = Client(URL, credentials=Credentials(key="k&", session="s"))
keyed.find_files("n", 1, q="")
client.get_styles_by_label_by_matrix(["a", "b"], [1, 2])

user = models.UserInfo(
    self_="me",
    type=models.Country.NO,
    class_="c",
    field_2fa=True,
    plus_1=1,
    minus_1=2,
    bio=None,
    additional_properties={"extra": 3},
)
saved = client.save_user(user)
assert saved == user
assert saved.motto is UNSET

zoo = client.save_zoo(decode(models.Zoo, json.loads(Path("zoo.json").read_text())))
assert [type(pet) for pet in zoo.pets] == [models.Dog, models.Cat]
assert isinstance(zoo.outcome, models.Result)

assert client.save_bytes(b"\x00\xff") == b"\x00\xff"
assert client.save_text("é") == "é"
client.send_form(models.SendFormRequest(name="a b&", codes=[1, 2], meta={"k": "v"}))
client.upload(models.UploadRequest(file=FileUpload(b"content", "a.txt"), note="hello"))

assert client.get_status(204) is None
assert failure(404) == models.Result(message="status", code=404)
assert failure(418) == models.Error(message="status")
assert failure(500) == models.Response(message="status")


async def main():
    async with AsyncClient(URL, credentials=Credentials(token="secret")) as waiting:
        assert await waiting.get_status(201) == models.Result(message="status", code=201)


asyncio.run(main())

try:
    client.find_files("..", 1, q="")
except ValueError:
    pass
else:
    raise AssertionError("a parameter led to another path")
