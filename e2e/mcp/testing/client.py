"""Runs the official Python client for a test: a request is a line of JSON on standard input, and so is its answer."""

import asyncio
import json
import sys

from mcp import Client


async def main(url):
    async with Client(url) as client:
        while line := await asyncio.to_thread(sys.stdin.readline):
            name, arguments = json.loads(line)
            result = await (client.list_tools() if name is None else client.call_tool(name, arguments))
            print(result.model_dump_json(by_alias=True, exclude_none=True), flush=True)


asyncio.run(main(sys.argv[1]))
