"""A FastMCP server with one tool for each kind of result and argument."""

from datetime import datetime, timezone
from typing import Annotated, Literal

from fastmcp import FastMCP
from fastmcp.exceptions import ToolError
from fastmcp.tools import ToolResult
from pydantic import BaseModel, Field

mcp = FastMCP("kinds", instructions="Ask for a number first.", dereference_schemas=False)
read = mcp.tool(annotations={"readOnlyHint": True, "openWorldHint": False})


class Person(BaseModel):
    name: str
    born: datetime
    reports: list["Person"] = []


class Filter(BaseModel):
    field: Literal["name", "born"] = Field(description="What to compare.")
    any_of: list["Filter"] | None = None


class Link(BaseModel):
    url: str


ANN = Person(name="Ann", born=datetime(1990, 1, 2, tzinfo=timezone.utc), reports=[Person(name="Bo", born=datetime(1991, 3, 4, tzinfo=timezone.utc))])


@mcp.tool(title="A number", annotations={"readOnlyHint": True})
def number(times: Annotated[int, Field(gt=0, multiple_of=2)] = 2) -> float:
    return 1.25 * times


@read
def numbers() -> list[int]:
    return [1, 2, 3]


@read
def maybe(given: int | None) -> int | None:
    return given


@read
def nothing() -> None:
    return None


@read
def person() -> Person:
    return ANN


@read
def people(where: Filter | None = None, either: int | str = 1) -> list[Person]:
    return [] if where else [ANN]


@read
def anything(text: str, data: dict | None = None) -> dict:
    return {"text": text, "a.b": [None, {"c": data}]}


@read
def summary() -> ToolResult:
    return ToolResult(content="Two rows.", structured_content={"rows": [[1], [2]]})


@read
def preview(emails: list[str], links: list[Link]) -> str:
    return " ".join(emails + [link.url for link in links])


@read
def query(sql: str) -> str:
    raise ToolError(f"no such column: {sql}")


mcp.run(show_banner=False)
