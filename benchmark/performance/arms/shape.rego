# The search's filter, strip and masks. It does less than obpe: one short expression stands for each category, and it
# reads no query and writes no audit line.
package shape

principals := {"bot": {"group_ids": {"ENG"}, "direct_report_ids": {"u-1", "u-2"}}}

principal := principals[input.agent]

kept := {"project", "issuetype", "status", "priority", "security", "labels", "created", "updated"}

secrets := `AKIA[A-Z0-9]{16}`

email := `[\w.%+-]+@[\w-]+(\.[\w-]+)+`

phone := `\+[1-9]( ?\d){7,14}`

card := `\b\d{4}( \d{4}){3}\b`

ssn := `\b\d{3}-\d\d-\d{4}\b`

in_scope(fields) if fields.project.key in principal.group_ids

in_scope(fields) if fields.assignee.accountId in principal.direct_report_ids

masked(text) := done if {
	a := regex.replace(text, secrets, "[REDACTED:secrets]")
	b := regex.replace(a, email, "[REDACTED:email]")
	c := regex.replace(b, phone, "[REDACTED:phone]")
	d := regex.replace(c, card, "[REDACTED:card]")
	done := regex.replace(d, ssn, "[REDACTED:ssn]")
}

shaped(issue) := {
	"id": issue.id,
	"key": issue.key,
	"self": replace(issue.self, "https://jira.example.com", "http://obpe.test/jira"),
	"fields": object.union(object.filter(issue.fields, kept), {
		"assignee": object.filter(issue.fields.assignee, {"accountId", "displayName"}),
		"reporter": {"accountId": "[REDACTED]"},
		"summary": masked(issue.fields.summary),
		"description": masked(issue.fields.description),
	}),
}

reply := {"issues": [shaped(issue) |
	some issue in input.page.issues
	issue.fields.security == null
	in_scope(issue.fields)
]}
