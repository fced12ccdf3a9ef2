"""Drives the `jira` package against the URL that it is given, and prints what it saw as JSON."""

import json
import sys

from jira import JIRA, JIRAError


def status_of(call):
    try:
        call()
    except JIRAError as error:
        return error.status_code


jira = JIRA(sys.argv[1], basic_auth=("agent", "agent-password"), max_retries=0)
search = jira.enhanced_search_issues if jira._is_cloud else jira.search_issues
found = search("project in (ENG, SEC) ORDER BY key ASC", maxResults=False)
issue = jira.issue("ENG-1")
description = issue.fields.description
jira.add_comment(issue, "Seen by Python")
issue.update(summary="Renamed by Python")
jira.assign_issue("ENG-1", "u-2")
jira.transition_issue("ENG-1", "In Progress")
created = jira.create_issue(project="ENG", summary="Filed by Python", issuetype="Bug")

print(
    json.dumps(
        {
            "keys": [one.key for one in found],
            "description": description,
            "summary": issue.fields.summary,
            "comments": [comment.body for comment in jira.comments("ENG-1")],
            "created": created.key,
            "denied": status_of(issue.delete),
            "hidden": status_of(lambda: jira.issue("SEC-1")),
        }
    )
)
