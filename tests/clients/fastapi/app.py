"""A real server for the clients. It prints its port and its OpenAPI document, and then serves."""

import json
import socket
from collections.abc import AsyncIterable
from datetime import date, datetime
from typing import Annotated, Literal
from uuid import UUID

import uvicorn
from fastapi import Depends, FastAPI, Form, HTTPException, Query, Response, UploadFile
from fastapi.security import APIKeyHeader
from fastapi.sse import EventSourceResponse
from pydantic import AwareDatetime, BaseModel, Field

app = FastAPI(generate_unique_id_function=lambda route: route.name)


class Cat(BaseModel):
    kind: Literal["cat"] = "cat"
    lives: int


class Dog(BaseModel):
    kind: Literal["dog"] = "dog"
    loud: bool


class Visit(BaseModel):
    id: UUID
    at: AwareDatetime
    day: date | None = None
    pets: list[Annotated[Cat | Dog, Field(discriminator="kind")]]


class Page(BaseModel):
    items: list[int]
    total: int


@app.post("/visits")
def add_visit(visit: Visit) -> Visit:
    return visit


@app.get("/days/{name:path}")
def get_day(name: str, at: datetime, tag: Annotated[list[str], Query()]) -> list[str]:
    return [name, at.strftime("%A"), *tag]


@app.post("/uploads")
async def upload(
    files: list[UploadFile], note: Annotated[str, Form()], cover: UploadFile | None = None
) -> list[str]:
    return [note, *[(await file.read()).decode() for file in [*files, cover] if file]]


@app.get("/picture", responses={200: {"content": {"image/png": {}}}})
def picture():
    return Response(b"\x89PNG\xff", media_type="image/png")


@app.get("/events", response_class=EventSourceResponse)
async def events() -> AsyncIterable[Cat]:
    for lives in (9, 8):
        yield Cat(lives=lives)


@app.get("/lines")
async def lines() -> AsyncIterable[Dog]:
    for loud in (True, False):
        yield Dog(loud=loud)


@app.get("/numbers")
def numbers(offset: int = 0, limit: int = 2) -> Page:
    return Page(items=list(range(5))[offset : offset + limit], total=5)


@app.get("/secret")
def secret(key: Annotated[str, Depends(APIKeyHeader(name="X-Key", scheme_name="key"))]) -> str:
    if key != "made-up":
        raise HTTPException(403, "wrong key")
    return "open"


if __name__ == "__main__":
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], json.dumps(app.openapi()), flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
