# What `dialect: jira` means: options for every Jira connector, and the forms that an operation can name.
# A form is an operation with parts left open. `form:NAME` stands for that form at its own `route`, on the same resource.
options:
  bases:
    /rest/api/2: {}
    /rest/api/3: { documents: true }
    /rest/api/latest: {}
  # Otherwise the names of priorities, statuses and types come in the account's language, and rules on them miss.
  headers: { accept-language: en, x-force-accept-language: 'true' }
  error: { errorMessages: ['{message}'], errors: {} }
  faulty_fields: errors
  failure_key: errorMessages
  strict: true
  path:
    issue/key: &key { format: issue_key, otherwise: 403 }
    id: { format: digits, otherwise: 403 }

# A `metadata` route that begins with one of these names a value of the whole site, and no record.
site_wide: [priority, status, statuscategory, resolution, issuetype, issueLinkType]

forms:
  search: &search
    route: GET|POST /search/jql
    action: list
    sent_as: ['form:search']
    uses: &fetchers [issue, bulk, offset_search]
    arguments:
      jql: { role: query }
      fields: &fields { role: fields, type: set, separator: ',' }
      expand: { <<: &expand { role: expand, type: set, separator: ',' }, joined: true }
      # The reply says what it leaves out of these.
      properties: &unserved { type: set, local: true }
    # These tune the backend.
    ignore: [fieldsByKeys, failFast, updateHistory, reconcileIssues]
    rejects: [400]
    result: issues
    paging:
      style: cursor
      parameter: nextPageToken
      in: any
      size: { parameter: maxResults, default: 50, max: 1000, zero: default }
      reply: { cursor: nextPageToken, last: isLast }
      omit_end: true
  offset_search:
    <<: *search
    route: GET|POST /search
    # Cloud has removed this route.
    sent_as: ['form:offset_search', 'form:search']
    absent: [410]
    arguments:
      jql: { role: query }
      fields: { <<: *fields, default: '*navigable' }
      expand: *expand
      properties: *unserved
    ignore: &tuning [fieldsByKeys, failFast, updateHistory, validateQuery]
    paging: &by_offset
      style: offset
      parameter: startAt
      in: any
      size: { parameter: maxResults, default: 50, max: 1000, full: 1, zero: count }
      reply: { start: startAt, size: maxResults, total: total }
  # The backend's own count would include hidden rows, so the visible ones are counted.
  count:
    action: list
    sent_as: ['form:search']
    uses: *fetchers
    arguments:
      jql: { role: query }
    count: count

  issue:
    route: GET /issue/{key}
    action: get
    uses: *fetchers
    # Jira finds an issue by its id, its key or a former key, so later requests go by the id.
    path: &issue
      key: { <<: *key, identifies: key, canonical: id }
    arguments:
      fields: { <<: *fields, default: '*all' }
      expand: *expand
      properties: *unserved
    ignore: &extras [fieldsByKeys, failFast, updateHistory]
  bulk:
    route: POST /issue/bulkfetch
    action: get
    uses: *fetchers
    arguments:
      issueIdsOrKeys: { role: ids, type: set, separator: ',', format: issue_key, required: true }
      fields: { <<: *fields, default: '*navigable' }
      expand: *expand
      properties: *unserved
    ignore: *extras
    result: issues
    envelope: { issues: [], issueErrors: [] }

  comments:
    <<: &part
      action: get
      path: *issue
      look_up: form:issue
    part: entries
    query:
      orderBy: &order { values: [created, +created, -created] }
      # Data Center marks an internal note by a property, which it sends only here.
      expand: &properties { constant: properties, local: true }
    adds: [public]
    result: comments
    paging: &entry_pages
      style: offset
      parameter: startAt
      size: { parameter: maxResults, default: 5000, full: 1, zero: nothing }
      reply: { start: startAt, size: maxResults, total: total }
  # `comments` on a route that names one.
  comments/one: { <<: *part, route: 'GET /issue/{key}/comment/{id}', part: entry, query: { expand: *properties } }
  # `comments` on a field that has no `entries`: the reply is the field's value.
  comments/whole:
    <<: *part
    part: value
    query: { startAt: { type: long }, maxResults: { type: long }, orderBy: *order }
    ignore: [expand]
  transitions:
    <<: *part
    part: entries
    query:
      transitionId: { format: digits }
      includeUnavailableTransitions: { type: boolean }
      sortByOpsBarAndStatus: { type: boolean }
      expand: *unserved
    result: transitions
  worklogs:
    <<: *part
    part: entries
    query: { startedAfter: &time { type: long, local: true }, startedBefore: *time, expand: *unserved }
    result: worklogs
    paging: *entry_pages
  # The service desk's own replies lack what rules read, so these two are answered from the issue's comments.
  request_comments:
    <<: *part
    part: entries
    query: { public: &wanted { type: boolean, local: true }, internal: *wanted, expand: *unserved }
    result: values
    paging: &desk_pages
      style: offset
      parameter: start
      size: { parameter: limit, default: 50, max: 100, full: 1, zero: nothing }
      reply: { start: start, size: limit, rows: size, last: isLastPage }
  request_comment: { <<: *part, part: entry, query: { expand: *unserved } }
  changes:
    <<: *part
    part: entries
    result: values
    paging:
      <<: *entry_pages
      size: { parameter: maxResults, default: 100, full: 1, zero: nothing }
      reply: &linked { self: self, link: nextPage, start: startAt, size: maxResults, total: total, last: isLast }
      omit_end: true
  entry: { <<: *part, part: entry, query: { expand: *unserved } }
  value: { <<: *part, part: value }

  create:
    action: create
    writes: fields
    assume: &notifies { notify_users: true }
    ignore: [updateHistory]
    # Jira makes the issue even if its transition fails, and says so here.
    show: [transition.status]
  edit:
    <<: &write
      path: *issue
      look_up: form:issue
      own_action: true
      assume: *notifies
    writes: fields
    arguments:
      notifyUsers: &notify { type: boolean, default: true, input: notify_users }
    query:
      returnIssue: { role: returns, type: boolean, default: false }
      expand: *unserved
      <<: &overrides
        overrideScreenSecurity: &override { type: boolean, forbidden: "gets round the backend's rules" }
        overrideEditableFlag: *override
  transition: { <<: *write, writes: transition, result: false, status: 204 }
  assign: { <<: *write, writes: value, result: false, status: 204 }
  delete:
    <<: *write
    action: delete
    query:
      deleteSubtasks: { type: boolean, cascades: subtasks }
    result: false
    status: 204
  comment:
    <<: *write
    uses: [comments/one]
    writes: entry
    query: { <<: *overrides, notifyUsers: *notify, expand: *unserved }
    show: [id, self]

  # Jira does not say which issue an attachment is on. `issue` is our own parameter, which the links carry.
  attachment:
    route: GET /attachment/{id}
    action: get
    # Data Center leaves the id out of its reply.
    from_path: { id: '{id}' }
    query: &on_issue
      issue: { role: parent, local: true, format: issue_key }
  attachment_removal:
    action: delete
    from_path: { id: '{id}' }
    query: *on_issue
    look_up: form:attachment
    result: false
    status: 204
  attachment_content:
    action: get
    content: true
    from_path: { id: '{id}' }
    query: *on_issue
    ignore: [redirect]
    look_up: form:attachment
    sent_as: ['form:attachment_content/cloud', 'form:attachment_content/datacenter']
  # Otherwise Cloud redirects to its media host.
  attachment_content/cloud:
    <<: &bytes { action: get, content: true, from_path: { id: '{id}' } }
    route: GET /attachment/content/{id}
    query: { redirect: { constant: false } }
    absent: [404]
  attachment_content/datacenter: { <<: *bytes, route: 'GET /attachment/{id}/', base: /secure }

  # An entry of any other field, such as a worklog.
  write_entry: { <<: *write, writes: entry, query: { expand: *unserved }, show: [id, self] }
  # The routes of Jira Software that do one thing to each of a list of issues.
  move:
    base: /rest/agile/1.0
    action: update
    assume: *notifies
    body:
      issues: { role: ids, type: set, format: issue_key, required: true }
    result: false

  # Projects and users have no query language.
  array: &directory
    action: list
    few: true
    ignore: &unused [expand, properties, includeActive, includeInactive]
  offset_array:
    <<: *directory
    paging: &pages
      style: offset
      parameter: startAt
      size: { parameter: maxResults, default: 50, max: 1000, full: 50, zero: nothing }
  page:
    <<: *directory
    result: values
    paging:
      <<: *pages
      reply: *linked
      omit_end: true
  record: { action: get, ignore: *unused }
  by_id: &by_id { action: get, path: { id: { format: digits, otherwise: 403, identifies: id } } }
  # Jira answers 400 for a filter that it does not have.
  filter: { <<: *by_id, ignore: [expand], absent: [400] }
  agile_page:
    <<: *directory
    result: values
    paging:
      <<: *pages
      size: { parameter: maxResults, default: 50, full: 1, zero: nothing }
      reply: { start: startAt, size: maxResults, total: total, last: isLast }
  desk_page:
    <<: *directory
    result: values
    paging: *desk_pages
  agile_issues:
    action: list
    uses: *fetchers
    arguments:
      jql: { role: query }
      fields: { <<: *fields, default: '*all' }
      expand: *expand
      properties: *unserved
    ignore: *tuning
    rejects: [400]
    result: issues
    paging: { <<: *by_offset, in: query }
  # The principal's own account, and never the one that owns the credential.
  myself:
    action: get
    query: { account: { role: caller }, expand: *unserved }
    sent_as: ['form:myself/cloud', 'form:myself/datacenter']
  myself/cloud: { route: GET /user, action: get, query: { accountId: { role: caller } }, absent: [400, 404] }
  myself/datacenter: { route: GET /user, action: get, query: { username: { role: caller } }, absent: [400, 404] }

  metadata: { permit: none, show: [], ignore: [doHealthCheck] }
  fields: { permit: none, show: [], ignore: [doHealthCheck], describes_fields: id }
