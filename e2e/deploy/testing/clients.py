"""Gets each URL of the arguments with each common client, and prints the bodies as JSON."""

import asyncio
import json
import ssl
import sys
import urllib.request

import aiohttp
import httpx
import requests


async def with_aiohttp(url):
    async with aiohttp.ClientSession() as session, session.get(url) as reply:
        return await reply.text()


def with_urllib(url):
    # The default from Python 3.13 on.
    context = ssl.create_default_context()
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    return urllib.request.urlopen(url, context=context).read().decode()


CLIENTS = {
    "requests": lambda url: requests.get(url).text,
    "httpx": lambda url: httpx.get(url).text,
    "urllib": with_urllib,
    "aiohttp": lambda url: asyncio.run(with_aiohttp(url)),
}
print(json.dumps({name: [get(url) for url in sys.argv[1:]] for name, get in CLIENTS.items()}))
