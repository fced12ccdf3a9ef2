"""Runs LangChain's MCP tools for a test, as a graph would but with no model. It speaks as client.py does."""

import asyncio
import json
import sys

from langchain_core.tools import ToolException
from langchain_mcp_adapters.client import MultiServerMCPClient


async def call(tool, arguments):
    try:
        message = await tool.ainvoke({"type": "tool_call", "id": "1", "name": tool.name, "args": arguments})
    except ToolException as error:
        return {"isError": True, "content": [{"type": "text", "text": str(error)}]}
    return {"isError": message.status == "error", "content": message.content}


async def main(url):
    client = MultiServerMCPClient({"obpe": {"transport": "streamable_http", "url": url}})
    tools = {tool.name: tool for tool in await client.get_tools()}
    while line := await asyncio.to_thread(sys.stdin.readline):
        name, arguments = json.loads(line)
        result = {"tools": [{"name": one} for one in tools]} if name is None else await call(tools[name], arguments)
        print(json.dumps(result), flush=True)


asyncio.run(main(sys.argv[1]))
