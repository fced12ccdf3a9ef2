.PHONY: mcp-conformance

mcp-conformance: node_modules ## Run the official MCP suite against a server, directly and through Envoy
	npx tsx e2e/mcp/conformance/run.ts
