# Each defence of "hidden means hidden", and the edit that takes it out of a copy of src/. `find` must occur once in the
# file. With the edit made, the two-world property must find a difference on `backend`. The quick test starts to look at
# `case`, which `make two-worlds-defences` prints.

# Every dialect
- name: the query check
  backend: servicenow
  case: 0
  file: enforce/query.ts
  find: 'if (visibility && canQuery(exchange, call, field, visibility)) return visibility;'
  put: 'return visibility ?? { field, patterns: [] };'
- name: leaving out rows in which a mask fires on a field that the query reads
  backend: jira-datacenter
  case: 4
  file: enforce/query.ts
  find: 'own.filter(({ patterns }) => patterns.length > 0)'
  put: '[]'
- name: the row test on returned rows
  backend: github
  case: 1
  file: enforce/list.ts
  find: ' && decide(plan.rows, row) === true'
  put: ''
- name: offsets that count visible rows
  backend: github
  case: 21
  file: enforce/page-offset.ts
  find: 'seeks = dropsNone && '
  put: 'seeks = '
- name: refilling a page
  backend: jira-datacenter
  case: 80
  file: enforce/scanner.ts
  find: 'if (held) ['
  put: 'if (held) return undefined; if (held) ['
- name: a cursor on every full page
  backend: mcp
  case: 49
  file: enforce/page.ts
  find: 'const last = records.length === limit ?'
  put: 'const last = (await scanner.bookmark(true)).position ?'
- name: 404 for a hidden record
  backend: github
  case: 2
  file: enforce/read.ts
  find: 'exchange.hidden(rulesAgainst(screened, one.row))'
  put: "exchange.denial({ why: '' })"
- name: the row test on embedded records
  backend: jira-datacenter
  case: 1
  file: enforce/response-shaper.ts
  find: 'return shown && shapeRecord('
  put: 'return !shown ? { key: record.key } : shapeRecord('
- name: dropping the whole link to a hidden record
  backend: jira-datacenter
  case: 1
  file: enforce/project.ts
  find: inner.kind === 'record' && member !== null
  put: 'false'
- name: masking an unset field like a set one
  backend: github
  case: 5
  file: enforce/shape-record.ts
  find: 'const whole = mask ?'
  put: 'const whole = mask && valueAt(record, field.path) !== null ?'
- name: masking rich text across its nodes
  backend: jira-cloud
  case: 10
  file: shape/mask-value.ts
  find: maskAroundText(maskReading(document, patterns), patterns)
  put: maskAroundText(document, patterns)

# Fields that the backend leaves out, or sends with another type
- name: leaving out a row that lacks a searched field
  backend: notes-rest
  case: 2
  file: enforce/masked-search.ts
  find: 'const lacks = this.#lacks(record, field);'
  put: 'const lacks = false;'
- name: leaving out a tool's row that lacks a searched field
  backend: notes-mcp
  case: 13
  file: enforce/masked-search.ts
  find: 'const lacks = this.#lacks(record, field);'
  put: 'const lacks = false;'
- name: searching for a mask in all comments, and not in the first page alone
  backend: jira-cloud
  case: 458
  file: enforce/masked-search.ts
  find: 'allows(row: JsonObject): boolean {'
  put: 'allows(row) { if (this.#scanned.every((one) => !this.#lacks(row, one.field) && !visiblePassages(row, one).join().includes("\uFFFC"))) return true;'
- name: asking again without the terms that masked text could decide
  backend: jira-datacenter
  case: 4
  file: enforce/masked-search.ts
  find: 'doubted.includes(query) ? negated : query'
  put: 'query'
- name: leaving out a value of the wrong type
  backend: notes-rest
  case: 5
  file: enforce/shape-record.ts
  find: 'wire !== undefined && !hasType(field, wire)'
  put: 'false'

# Arguments
- name: refusing to name a record by a hidden field
  backend: notes-mcp
  case: 0
  file: enforce/arguments.ts
  find: 'if (guessable) {'
  put: 'if (false) {'
- name: refusing a route that names a record by a hidden field
  backend: notes-rest
  case: 2
  file: enforce/arguments.ts
  find: 'if (guessable) {'
  put: 'if (false) {'
- name: refusing another spelling of an input
  backend: notes-mcp
  case: 0
  file: enforce/arguments.ts
  find: 'checkSpelling(exchange, call, slices);'
  put: ''
- name: refusing another spelling of what a `like` matches
  backend: notes-rest
  case: 15
  file: enforce/misspelling.ts
  find: 'field.type === undefined || field.write?.keys ?'
  put: 'field.write?.keys ?'

# Related records and comments
- name: the row test on a related record that was fetched
  backend: mcp
  case: 20
  file: enforce/related.ts
  find: "if (plan?.gate !== 'permit' || !patterns) continue;"
  put: 'if (!plan || !patterns) { shown.set(raw, []); continue; }'
- name: fetching a related record that policy cannot decide as it came
  backend: jira-cloud
  case: 0
  file: enforce/related.ts
  find: 'else refs.set(key, ref);'
  put: ''
- name: leaving hidden comments out of an issue
  backend: jira-cloud
  case: 15
  file: enforce/response-shaper.ts
  find: 'if (restricted.length === 0) return passed;'
  put: 'return passed;'
- name: comment counts that count visible comments
  backend: jira-datacenter
  case: 5
  file: enforce/entries.ts
  find: 'around[key] = total;'
  put: 'void 0;'
- name: leaving hidden comments out of their own route
  backend: jira-datacenter
  case: 21
  file: enforce/read-field.ts
  find: 'const restricted = entriesAreRestricted(exchange, field);'
  put: 'const restricted = false;'
- name: fetching the comments that hidden ones push out of a search row
  backend: jira-cloud
  case: 15
  file: enforce/entries.ts
  find: ': given.partial'
  put: ': false'
- name: refusing a query on comments of which some are hidden
  backend: jira-datacenter
  case: 21
  file: enforce/query.ts
  find: ' || entriesAreRestricted(exchange, field)) return false;'
  put: ') return false;'

# Writes
- name: 404 for a write to a hidden record
  backend: servicenow
  case: 5
  file: enforce/write-plan.ts
  find: 'throw exchange.hidden(matches);'
  put: "throw exchange.denial({ why: '' });"
- name: shaping a write's reply as a `get`
  backend: github
  case: 5
  file: enforce/write-reply.ts
  find: 'meetPlans(shaped.plan, plan).restriction'
  put: 'shaped.plan.restriction'
- name: a hidden parent in a write like a missing one
  backend: jira-cloud
  case: 36
  file: enforce/write-values.ts
  find: 'refers ? await resolveReference'
  put: 'false ? await resolveReference'
- name: a reference written by its label as a query on its table
  backend: servicenow
  case: 7
  file: enforce/write-values.ts
  find: 'title && !isOpen(exchange, resource, title)'
  put: 'false'
- name: 404 for a write to a hidden comment
  backend: jira-cloud
  case: 148
  file: enforce/write-entries.ts
  find: 'if (!visible) throw exchange.hidden();'
  put: ''
- name: 403 before 404 for a write to a masked comment
  backend: jira-cloud
  case: 6
  file: enforce/write-entries.ts
  find: '!visibility || visibility.mask'
  put: '!visibility'
- name: a write's reply under the masks of the records that it belongs to
  backend: jira-planning-cloud
  case: 15
  file: enforce/write-reply.ts
  find: 'ownership ? maskedBy(ownership, raw) : raw'
  put: raw
- name: a look-up of the far end of a link in an edit
  backend: jira-cloud
  case: 66
  file: enforce/write-members.ts
  find: 'return [...first, ...others];'
  put: 'return first.length > 0 ? first : others;'
- name: a look-up of a record that a key of the body names
  backend: jira-cloud
  case: 49
  file: engine/load/link-routes.ts
  find: "['path', 'query', 'body'] as const"
  put: "['path', 'query'] as const"

# JQL
- name: checking the fields of ORDER BY
  backend: jira-datacenter
  case: 3
  file: enforce/query.ts
  find: 'call.filter?.order.keys ?? []'
  put: '[]'
- name: rewriting `text` to the visible fields
  backend: jira-datacenter
  case: 10
  file: enforce/query.ts
  find: "leaf.kind === 'search' ? expand(leaf) : leaf"
  put: 'leaf'
- name: WAS and CHANGED as reads of the changelog
  backend: jira-datacenter
  case: 10
  file: query/jql/bind.ts
  find: 'resolve({ name: HISTORY }, context, reads)'
  put: 'void 0'
- name: a user named by address as a read of the address
  backend: jira-datacenter
  case: 30
  file: query/jql/bind.ts
  find: 'reads.push(...inside.map((one): FieldPath => [one]))'
  put: 'void 0'
- name: a hidden parent like no parent
  backend: jira-datacenter
  case: 14
  file: query/jql/bind.ts
  find: 'field.embeds.length > 0 ? reference(checked, negated) : checked'
  put: 'checked'
- name: looking up a record that a query names
  backend: jira-datacenter
  case: 13
  file: enforce/query-names.ts
  find: 'this.#leaveOut(hidden, ({ records }) => records)'
  put: 'void 0'
- name: a missing value like a hidden one
  backend: mcp
  case: 3
  file: enforce/query-names.ts
  find: 'this.#leaveOut(missing, ({ values }) => values)'
  put: 'void 0'
- name: a missing value like a hidden one in WAS and CHANGED
  backend: jira-datacenter
  case: 819
  file: query/jql/bind.ts
  find: '(isEquality(one) || readsHistory(one))'
  put: 'isEquality(one)'

# Jira's other routes
- name: keeping only users whom a visible field explains
  backend: jira-datacenter
  case: 16
  file: enforce/list.ts
  find: '(!query.searched || isExplained('
  put: '(true || isExplained('
- name: 403 before 404 for a masked comment
  backend: jira-datacenter
  case: 44
  file: enforce/read.ts
  find: 'if (field && (!visibility || visibility.mask))'
  put: 'if (false)'

# ServiceNow
- name: rewriting a text search to the visible columns
  backend: servicenow
  case: 2
  file: enforce/query.ts
  find: "leaf.kind === 'search' ? expand(leaf) : leaf"
  put: 'leaf'
- name: checking each step of a dot-walk
  backend: servicenow
  case: 10
  file: enforce/query.ts
  find: '!checkWalk(exchange, path)'
  put: 'false'
- name: a term through a hidden record as false
  backend: servicenow
  case: 10
  file: enforce/doubts.ts
  find: "return end === 'hidden';"
  put: 'return false;'
- name: a term on masked text in a referenced record as false
  backend: servicenow
  case: 90
  file: enforce/doubts.ts
  find: 'return term.reads.length > 1 || !language?.settles(term, visible);'
  put: 'return false;'
- name: sorting by a reference in the proxy
  backend: servicenow
  case: 36
  file: enforce/order.ts
  find: 'query.walks.includes(path) || '
  put: ''
- name: sorting by masked text in the proxy
  backend: servicenow
  case: 12
  file: enforce/order.ts
  find: ' || maskOn(path))'
  put: ')'
- name: statistics from shaped rows
  backend: servicenow
  case: 9
  file: enforce/list.ts
  find: "await shape(await readWhole(exchange, scan, 'for statistics'))"
  put: "await readWhole(exchange, scan, 'for statistics')"
- name: an approval or a group member hidden with its record
  backend: servicenow
  case: 4
  file: enforce/sieve.ts
  find: 'owned ? owned[index] :'
  put: 'owned?.[index] ??'
- name: a task behind a reference decided in its own table
  backend: servicenow
  case: 9
  file: enforce/related.ts
  find: 'owned[index]?.patterns]'
  put: 'owned[index]?.patterns ?? []]'
- name: a comparison with a reference's label as a read of its record
  backend: servicenow
  case: 0
  file: query/encoded/bind.ts
  find: 'comparesIds(term) ? pathOf'
  put: 'true ? pathOf'
- name: a total that counts visible rows
  backend: servicenow
  case: 0
  file: enforce/scan.ts
  find: 'scan.dropsNone && backendTotal !== undefined'
  put: 'backendTotal !== undefined'

# rest
- name: 404 for a hidden collection
  backend: github
  case: 33
  file: enforce/list.ts
  find: 'decide(plan.rows, call.fixed) === false'
  put: 'false'
- name: an empty list for a filter on a missing value
  backend: github
  case: 22
  file: enforce/query-names.ts
  find: '!second.named ||'
  put: 'true ||'

# A2A
- name: another agent's task like a missing one
  backend: a2a
  case: 4
  file: enforce/records.ts
  find: '(record.owner ?? exchange.principal.name) !== exchange.principal.name'
  put: 'false'
- name: dropping a message of which no part is left
  backend: a2a
  case: 0
  file: enforce/messages.ts
  find: 'parts.length > 0'
  put: 'true'
- name: a history length that counts visible messages
  backend: a2a
  case: 5
  file: enforce/messages.ts
  find: 'historyLength: MAX_INT32'
  put: 'historyLength: message.historyLength'

# Files
- name: the parent's masks on a file
  backend: jira-attachments
  case: 2
  file: enforce/file-view.ts
  find: 'distinct(one.patterns, inherited)'
  put: 'one.patterns'
- name: leaving out the size of a masked file
  backend: servicenow-attachments
  case: 0
  file: enforce/file-view.ts
  find: '!tells(field)'
  put: 'true'
- name: measuring a file after its masks
  backend: jira-attachments
  case: 2
  file: enforce/file-size.ts
  find: 'maskFile(text, patterns)?.bytes.length'
  put: stored
- name: finding the issue of an attachment
  backend: jira-attachments
  case: 0
  file: enforce/file-parents.ts
  find: 'if (!parent) throw exchange.hidden();'
  put: 'if (!parent) return;'
- name: the check that the named issue lists the attachment
  backend: jira-attachments
  case: 1
  file: enforce/file-parents.ts
  find: ' && holds(record.raw) ? parent'
  put: ' ? parent'
- name: the check of a file's owner before its content
  backend: servicenow-attachments
  case: 1
  file: enforce/file-content.ts
  find: 'const [ownership] = await findOwners(exchange, call, resource, [record.raw]);'
  put: 'const ownership = { patterns: [] };'

# Jira's metadata, boards and history
- name: hiding a record with its owner in a list
  backend: jira-planning-cloud
  case: 1
  file: enforce/sieve.ts
  find: 'const ownership = owned ? owned[index] : '
  put: 'const ownership = '
- name: hiding a parent with its owner
  backend: jira-planning-datacenter
  case: 3
  file: enforce/parents.ts
  find: 'parent && plan ? await findOwners(exchange, markChecked(call), resource, [parent.raw]) : []'
  put: '[{ patterns: [] }]'
- name: an owner's pattern masks
  backend: jira-planning-cloud
  case: 15
  file: enforce/belongs-to.ts
  find: 'patterns.add(pattern)'
  put: 'void pattern'
- name: testing a condition on links again with the visible ones
  backend: jira-planning-cloud
  case: 32
  file: enforce/sieve.ts
  find: 'if (tests.length === 0) return rows;'
  put: 'return rows;'
- name: leaving out a change that names a hidden record
  backend: jira-planning-cloud
  case: 0
  file: enforce/change-entries.ts
  find: '(namesOtherRecord(field) && !cleared?.has(change))'
  put: 'false'
- name: the masks of comments on worklogs and remote links
  backend: jira-planning-cloud
  case: 3
  file: policy/annotations.ts
  find: ', ...alike(one)]'
  put: ']'
- name: fetching comments by their route for the mark of an internal note
  backend: jira-planning-datacenter
  case: 0
  file: enforce/entries.ts
  find: 'context.many && lacksFacts(exchange, field, given.entries)'
  put: 'false'
- name: masking a name that is a hidden address
  backend: jira-planning-datacenter
  case: 10
  file: enforce/people.ts
  find: 'isHidden ? maskText(text, EMAIL) : text'
  put: 'text'
- name: a screen without the values of a hidden project
  backend: jira-planning-cloud
  case: 32
  file: enforce/field-descriptions.ts
  find: 'if (!refersTo) return'
  put: 'return'

# Jira's copies of other records, and the names in a query
- name: the masks of a sprint on its copy in an issue
  backend: jira-referred-cloud
  case: 5
  file: enforce/copied-masks.ts
  find: 'copied.length === 0 ||'
  put: 'true ||'
- name: leaving hidden sprints and links out of an issue
  backend: jira-referred-datacenter
  case: 0
  file: enforce/referred.ts
  find: 'all.map((one, at) => [one, shown[at]])'
  put: 'all.map((one) => [one, one])'
- name: refusing a query on sprints or links of which some are hidden
  backend: jira-referred-cloud
  case: 4
  file: enforce/referred.ts
  find: 'if (!field) return;'
  put: 'return;'
- name: refusing an order by sprints of which some are hidden
  backend: jira-referred-cloud
  case: 0
  file: enforce/referred.ts
  find: '[...arranging, ...reads]'
  put: reads
- name: a hidden sprint in a query like a missing one
  backend: jira-referred-cloud
  case: 16
  file: enforce/referred-names.ts
  find: 'return ownership !== undefined;'
  put: 'return true;'
- name: a hidden project or version in a query like a missing one
  backend: jira-referred-datacenter
  case: 2
  file: enforce/referred-names.ts
  find: 'listed.set(field, await referredNames(exchange, call, field));'
  put: 'continue;'
- name: 404 for the removal of a hidden link
  backend: jira-referred-cloud
  case: 206
  file: enforce/write-targets.ts
  find: 'if (!shown) throw exchange.hidden();'
  put: ''
- name: a hidden saved filter like a missing one
  backend: jira-referred-cloud
  case: 3
  file: enforce/saved-queries.ts
  find: "if (!record || plan?.gate !== 'permit')"
  put: 'if (record && !plan) return record.raw.jql; if (!record)'
- name: refusing a saved filter whose conditions are masked
  backend: jira-referred-datacenter
  case: 10
  file: enforce/saved-queries.ts
  find: '!visibility.mask && '
  put: ''
- name: a hidden epic like no epic
  backend: jira-referred-cloud
  case: 0
  file: enforce/query-names.ts
  find: 'await this.#nameVisibleRecords();'
  put: ''

# MCP beyond tools
- name: the row test on each item of a resource's contents
  backend: mcp-library
  case: 17
  file: enforce/mcp/named.ts
  find: "call.fixed.get('uri') === uriIn(raw) ?"
  put: 'true ?'
- name: masking text in base64
  backend: mcp-library
  case: 2
  file: enforce/mcp/content.ts
  find: 'text ? masked(exchange, text, patterns)'
  put: 'text ? bytes'
- name: no notice for a hidden resource in a result
  backend: mcp-library
  case: 0
  file: enforce/mcp/content.ts
  find: "if (!plan) return undefined;\n    const view"
  put: "if (!plan) return notice;\n    const view"
- name: leaving out completions in which a mask fires
  backend: mcp-library
  case: 98
  file: enforce/mcp/completion.ts
  find: 'maskText(one, patterns) === one'
  put: 'true'
- name: leaving out completions that name a hidden resource
  backend: mcp-library
  case: 0
  file: enforce/mcp/completion.ts
  find: 'uri === undefined ||'
  put: 'true ||'
- name: withholding logs and progress until the record is judged
  backend: mcp-library
  case: 1
  file: enforce/mcp/asides.ts
  find: 'const hides = slice.stored.length > 0 ||'
  put: 'const hides ='
- name: withholding the logs and progress of a list that hides rows
  backend: mcp-library
  case: 0
  file: enforce/mcp/asides.ts
  find: ' || mayDropRows(exchange, call)) return'
  put: ') return'
- name: no notices in a list that hides rows
  backend: mcp-library
  case: 0
  file: enforce/mcp/calls.ts
  find: 'mayDropRows(exchange, call)'
  put: 'false'
- name: the masks of a call on what the server says beside it
  backend: mcp-library
  case: 1
  file: enforce/mcp/asides.ts
  find: 'fields.map(({ name }) => patternsOn(view, name))'
  put: '[]'
