"""Makes the calls in argv[2] to each target in argv[1], a URL or a script, and prints what FastMCP's client gives."""

import asyncio
import json
import sys

from fastmcp import Client
from fastmcp.client.transports import PythonStdioTransport
from pydantic_core import to_jsonable_python


async def drive(target, calls):
    if not target.startswith("http"):
        target = PythonStdioTransport(target, env={"FASTMCP_CHECK_FOR_UPDATES": "off"})
    async with Client(target) as client:
        tools = {tool.name: tool.model_dump(by_alias=True, exclude_none=True) for tool in await client.list_tools()}
        results = []
        for name, given in calls:
            result = await client.call_tool(name, given, raise_on_error=False)
            texts = [block.text for block in result.content]
            results.append({"texts": texts, "data": to_jsonable_python(result.data), "error": result.is_error})
        return {"tools": tools, "results": results, "instructions": client.instructions}


async def main():
    targets, calls = json.loads(sys.argv[1]), json.loads(sys.argv[2])
    print(json.dumps([await drive(target, calls) for target in targets]))


asyncio.run(main())
