# Jira Cloud and Data Center. To add a site's own fields, write a connector with `extends: jira`.
version: 1
dialect: jira
links: [self, base, next, baseUrl, nextPage, autoCompleteUrl]
# On Data Center a user's name is often their address, and is then hidden with it.
people:
  resource: User
  keys: [accountId, displayName]
  addresses: { User: [email], Issue: [assignee_email, reporter_email] }
  details: { emailAddress: email, timeZone: time_zone }

resources:
  Issue:
    title: key
    inputs: { notify_users: boolean }
    fields:
      id: { structural: true, sensitivity: public }
      key: { structural: true, sensitivity: public, query: [key, issuekey, issue, id] }
      self: { type: link, structural: true, sensitivity: public }
      project:
        path: fields.project
        ignore_case: true
        value: key
        show: [self, id, key, name, projectTypeKey]
        query: [project]
        refers_to: Project
        write: { keys: [key, id], resolve: { route: '/project/{}', by: [key, id] } }
      issuetype:
        path: fields.issuetype
        ignore_case: true
        value: name
        show: [self, id, name, subtask, hierarchyLevel]
        query: [issuetype, type]
        refers_to: Project.issue_types
        write: { keys: [name, id], resolve: { route: '/issuetype/{}', by: [id] } }
      summary: { path: fields.summary, query: [summary], search: true, write: { omit: keeps } }
      status:
        path: fields.status
        ignore_case: true
        value: name
        show: [self, id, name, statusCategory.id, statusCategory.key, statusCategory.name]
        query: [status]
        write: { action: transition, keys: [id] }
      status_category: { path: null, query: [statusCategory], follows: status }
      transitions:
        type: json
        follows: status
        show:
          - id
          - name
          - hasScreen
          - isGlobal
          - isInitial
          - isConditional
          - isAvailable
          - to.self
          - to.id
          - to.name
          - to.statusCategory.id
          - to.statusCategory.key
          - to.statusCategory.name
      priority:
        path: fields.priority
        ignore_case: true
        value: name
        show: [self, id, name]
        query: [priority]
        write: { omit: keeps, keys: [name, id], resolve: { route: '/priority/{}', by: [id] } }
      resolution:
        path: fields.resolution
        ignore_case: true
        value: name
        show: [self, id, name]
        query: [resolution]
        write: { omit: keeps, keys: [name, id], resolve: { route: '/resolution/{}', by: [id] } }
      # Leaving the level out of a create would make a restricted issue an open one, so it is never dropped.
      # Data Center leaves it out of an issue that has none.
      security:
        path: fields.security
        ignore_case: true
        optional: true
        value: name
        show: [self, id, name]
        query: [level]
        refers_to: Project.security_levels
        write: { keys: [name, id], resolve: { route: '/securitylevel/{}', by: [id] } }
      assignee:
        path: fields.assignee
        value: [accountId, name]
        show: &user [self, accountId, accountType, name, key, displayName, active, timeZone]
        query: [assignee]
        write: &user_write
          omit: keeps
          keys: [accountId, id, name]
          resolve: { route: '/user?accountId={}', by: [id] }
      reporter: { path: fields.reporter, value: [accountId, name], show: *user, query: [reporter], write: *user_write }
      creator:
        path: fields.creator
        value: [accountId, name]
        show: &person [self, accountId, accountType, name, key, displayName, active, timeZone, emailAddress]
        query: [creator]
      # Cloud leaves out the address of a user who keeps it private.
      assignee_email: { path: fields.assignee.emailAddress, sensitivity: confidential, mask: domain, optional: true }
      reporter_email: { path: fields.reporter.emailAddress, sensitivity: confidential, mask: domain, optional: true }
      labels: { type: set, path: fields.labels, ignore_case: true, query: [labels], write: { omit: keeps } }
      components:
        type: set
        path: fields.components
        ignore_case: true
        value: name
        show: [self, id, name]
        query: [component]
        refers_to: Project.components
        write: { omit: keeps, keys: [name, id], resolve: { route: '/component/{}', by: [id] } }
      fix_versions:
        type: set
        path: fields.fixVersions
        ignore_case: true
        value: name
        show: &version [self, id, name, archived, released, startDate, releaseDate]
        query: [fixVersion]
        refers_to: Project.versions
        write: { omit: keeps, keys: [name, id], resolve: { route: '/version/{}', by: [id] } }
      affects_versions:
        type: set
        path: fields.versions
        ignore_case: true
        optional: true
        value: name
        show: *version
        query: [affectedVersion]
        refers_to: Project.versions
        masked_with: [fix_versions]
        write: { omit: keeps, keys: [name, id], resolve: { route: '/version/{}', by: [id] } }
      # Each site numbers this field itself. This is the usual id on Cloud.
      story_points:
        type: long
        path: fields.customfield_10016
        optional: true
        query: ['cf[10016]', Story Points, 'Story Points[Number]', Story point estimate]
        write: { omit: keeps, clamp: max }
      created: { type: datetime, path: fields.created, query: [created, createdDate] }
      updated: { type: datetime, path: fields.updated, query: [updated, updatedDate] }
      resolved: { type: datetime, path: fields.resolutiondate, query: [resolved, resolutiondate] }
      due: { type: datetime, path: fields.duedate, query: [due, duedate], write: { omit: keeps } }
      description: { type: text, path: fields.description, query: [description], search: true, write: { omit: keeps } }
      # Jira leaves out a field that the project's configuration hides, as many do this one.
      environment:
        {
          type: text,
          path: fields.environment,
          optional: true,
          query: [environment],
          search: true,
          write: { omit: keeps },
        }
      comments:
        type: json
        path: fields.comment
        entries: { resource: Comment, at: comments, totals: [total, maxResults] }
        query: [comment]
        search: true
        write: { action: comment, omit: keeps }
        show:
          - startAt
          - maxResults
          - total
          - comments.self
          - comments.id
          - comments.body.*
          - comments.created
          - comments.updated
          - comments.jsdPublic
          - comments.visibility.type
          - comments.visibility.value
          - comments.author.self
          - comments.author.accountId
          - comments.author.accountType
          - comments.author.name
          - comments.author.key
          - comments.author.displayName
          - comments.author.active
          - comments.author.timeZone
          - comments.author.emailAddress
          - comments.updateAuthor.self
          - comments.updateAuthor.accountId
          - comments.updateAuthor.accountType
          - comments.updateAuthor.name
          - comments.updateAuthor.key
          - comments.updateAuthor.displayName
          - comments.updateAuthor.active
          - comments.updateAuthor.timeZone
          - comments.updateAuthor.emailAddress
      # Only a permit that names `Attachment` shows these. Their links are written anew.
      attachments:
        type: json
        path: fields.attachment
        entries: { resource: Attachment }
        query: [attachments]
        show:
          [
            id,
            filename,
            mimeType,
            size,
            created,
            author.self,
            author.accountId,
            author.accountType,
            author.name,
            author.key,
            author.displayName,
            author.active,
            author.timeZone,
            author.emailAddress,
          ]
      parent: { type: json, path: fields.parent, embeds: Issue, query: [parent], write: { keys: [key, id] } }
      subtasks: { type: json, path: fields.subtasks, embeds: Issue }
      links:
        type: json
        path: fields.issuelinks
        embeds: { inwardIssue: Issue, outwardIssue: Issue }
        show: [self, id, type.self, type.id, type.name, type.inward, type.outward]
        query: [issueLinkType]
        refers_to: IssueLink
        write: {}
      # Only the agile API has these four.
      open_sprint: { type: json, path: fields.sprint, embeds: Sprint, masked_with: [sprint] }
      closed_sprints: { type: json, path: fields.closedSprints, embeds: Sprint, optional: true, masked_with: [sprint] }
      agile_epic: { type: json, path: fields.epic, embeds: Epic, masked_with: [parent] }
      is_flagged: { type: boolean, path: fields.flagged, optional: true }
      worklogs:
        type: json
        path: fields.worklog
        entries: { resource: Worklog, at: worklogs, totals: [total, maxResults] }
        write: { keys: [started, timeSpent, timeSpentSeconds, comment.*, visibility.type, visibility.value] }
        masked_with: [comments, description]
        show:
          - startAt
          - maxResults
          - total
          - worklogs.self
          - worklogs.id
          - worklogs.issueId
          - worklogs.comment.*
          - worklogs.created
          - worklogs.updated
          - worklogs.started
          - worklogs.timeSpent
          - worklogs.timeSpentSeconds
          - worklogs.visibility.type
          - worklogs.visibility.value
          - worklogs.author.self
          - worklogs.author.accountId
          - worklogs.author.accountType
          - worklogs.author.name
          - worklogs.author.key
          - worklogs.author.displayName
          - worklogs.author.active
          - worklogs.author.timeZone
          - worklogs.author.emailAddress
          - worklogs.updateAuthor.self
          - worklogs.updateAuthor.accountId
          - worklogs.updateAuthor.accountType
          - worklogs.updateAuthor.name
          - worklogs.updateAuthor.key
          - worklogs.updateAuthor.displayName
          - worklogs.updateAuthor.active
          - worklogs.updateAuthor.timeZone
          - worklogs.updateAuthor.emailAddress
      time_spent: { type: long, path: fields.timespent, optional: true, query: [timespent] }
      time_estimated: { type: long, path: fields.timeoriginalestimate, optional: true, query: [originalEstimate] }
      time_left: { type: long, path: fields.timeestimate, optional: true, query: [remainingEstimate] }
      watchers:
        type: json
        masked_with: [assignee, reporter]
        write: { guarded_with: [assignee] }
        show:
          - self
          - isWatching
          - watchCount
          - watchers.self
          - watchers.accountId
          - watchers.accountType
          - watchers.name
          - watchers.key
          - watchers.displayName
          - watchers.active
          - watchers.timeZone
          - watchers.emailAddress
      votes:
        type: json
        masked_with: [watchers]
        show:
          - self
          - votes
          - hasVoted
          - voters.self
          - voters.accountId
          - voters.accountType
          - voters.name
          - voters.key
          - voters.displayName
          - voters.active
          - voters.timeZone
          - voters.emailAddress
      watch_count:
        {
          type: json,
          path: fields.watches,
          show: [self, isWatching, watchCount],
          query: [watchers],
          masked_with: [watchers],
        }
      remote_links:
        type: json
        write:
          keys:
            - globalId
            - relationship
            - application.type
            - application.name
            - object.url
            - object.title
            - object.summary
            - object.icon.*
            - object.status.*
        masked_with: [comments, description]
        show:
          - self
          - id
          - globalId
          - relationship
          - application.type
          - application.name
          - object.url
          - object.title
          - object.summary
          - object.status.resolved
      history:
        type: json
        path: changelog
        follows: changelog
        entries: { resource: Change, at: histories, totals: [total, maxResults] }
        show:
          - startAt
          - maxResults
          - total
          - histories.id
          - histories.created
          - histories.items.field
          - histories.items.fieldtype
          - histories.items.fieldId
          - histories.items.from
          - histories.items.fromString
          - histories.items.to
          - histories.items.toString
          - histories.author.self
          - histories.author.accountId
          - histories.author.accountType
          - histories.author.name
          - histories.author.key
          - histories.author.displayName
          - histories.author.active
          - histories.author.timeZone
          - histories.author.emailAddress
      # No reply holds these. A query may read them where they are not stripped; `changelog` is WAS and CHANGED.
      rank: { path: null, query: [rank], write: {} }
      sprint: { path: null, query: [sprint], refers_to: Sprint, write: {} }
      changelog: { path: null, query: [changelog], entries: { resource: Change } }
      of_epic: { path: null, query: [Epic Link], embeds: Issue, follows: parent, added: true }
      epic_members: { path: null, follows: parent, added: true }
      under_epic: { path: null, query: [parentEpic], embeds: Issue, follows: parent, added: true }
      worklog_author:
        {
          <<: &worklog_part { path: null, entries: { resource: Worklog }, masked_with: [worklogs] },
          value: [accountId, name],
          query: [worklogAuthor],
        }
      worklog_date: { <<: *worklog_part, type: datetime, query: [worklogDate] }
      watcher: { path: null, value: [accountId, name], query: [watcher], masked_with: [watchers] }
      # The function `membersOf`.
      user_groups: { path: null, query: [membersOf] }
    field_groups:
      summary:
        [
          project,
          issuetype,
          summary,
          status,
          priority,
          resolution,
          security,
          assignee,
          reporter,
          labels,
          components,
          fix_versions,
          story_points,
          created,
          updated,
          resolved,
          due,
          parent,
          subtasks,
          links,
          rank,
          sprint,
        ]
      triage:
        [
          project,
          issuetype,
          summary,
          status,
          priority,
          resolution,
          security,
          assignee,
          reporter,
          labels,
          components,
          fix_versions,
          story_points,
          created,
          updated,
          resolved,
          due,
          parent,
          subtasks,
          links,
          rank,
          sprint,
          description,
          environment,
          comments,
        ]
      attachments: [attachments]
      contacts: [assignee, assignee_email, reporter, reporter_email]
      planning:
        [
          affects_versions,
          open_sprint,
          closed_sprints,
          agile_epic,
          is_flagged,
          time_spent,
          time_estimated,
          time_left,
          user_groups,
        ]
      activity: [changelog, worklogs, worklog_author, worklog_date, watchers, watch_count, watcher, votes, remote_links]
    write_groups:
      triage: [priority, labels, components, assignee, story_points, due, status, resolution, comments]
      planning: [sprint, rank, parent, links, fix_versions, affects_versions]
      activity: [worklogs, watchers, remote_links]
      content: [project, issuetype, parent, summary, description, environment, labels, components, comments]

  # The label and the rules of the issue's `comments` cover these. A rule that names `Comment` can take more away.
  Comment:
    parent: Issue
    title: id
    fields:
      id: { structural: true, sensitivity: public, optional: true }
      self: { type: link, structural: true, sensitivity: public }
      body: { type: text, sensitivity: public }
      author: &author { value: [accountId, name], show: *person, sensitivity: public, optional: true }
      update_author: { <<: *author, path: updateAuthor, masked_with: [author] }
      created: { type: datetime, sensitivity: public }
      updated: { type: datetime, sensitivity: public }
      # The role or group to which the comment is restricted, or "".
      visibility: { value: value, show: [type, value], sensitivity: public, optional: true, ignore_case: true }
      # False for an internal note of Jira Service Management.
      public: { type: boolean, path: jsdPublic, sensitivity: public, optional: true, unset: true }

  Worklog:
    parent: Issue
    title: id
    fields:
      id: { structural: true, sensitivity: public, optional: true }
      self: { type: link, structural: true, sensitivity: public }
      issue_id: { path: issueId, sensitivity: public, optional: true }
      author: *author
      update_author: { <<: *author, path: updateAuthor, masked_with: [author] }
      comment: { type: text, sensitivity: public, optional: true }
      started: { type: datetime, sensitivity: public }
      seconds: { type: long, path: timeSpentSeconds, sensitivity: public }
      duration: { path: timeSpent, sensitivity: public, follows: seconds, optional: true }
      created: { type: datetime, sensitivity: public }
      updated: { type: datetime, sensitivity: public }
      visibility: { value: value, show: [type, value], sensitivity: public, optional: true, ignore_case: true }

  # An entry of the change log. Each of its items is shown as the field that it is about is.
  Change:
    parent: Issue
    title: id
    changes: { at: items, field: [fieldId, field], values: [from, fromString, to, toString], ids: [from, to] }
    fields:
      id: { structural: true, sensitivity: public }
      author: *author
      created: { type: datetime, sensitivity: public }
      items: { type: json, show: [field, fieldtype, fieldId, from, fromString, to, toString], sensitivity: public }

  IssueLink:
    named_only: true
    belongs_to: { resource: Issue, id: [inwardIssue.key, outwardIssue.key], fields: [links], inherits: true }
    title: id
    fields:
      id: &id { structural: true, sensitivity: public }
      self: &self { type: link, structural: true, sensitivity: public }
      kind: { path: type, value: name, show: [self, id, name, inward, outward], ignore_case: true }
      inward: { type: json, path: inwardIssue, embeds: Issue }
      outward: { type: json, path: outwardIssue, embeds: Issue }

  Board:
    named_only: true
    # Data Center does not say where a board is, nor does Cloud for a user's own. Each of its projects then counts.
    belongs_to:
      {
        resource: Project,
        id: location.projectKey,
        or_list: read_board_projects,
        fields: [boards, name],
        inherits: true,
      }
    title: id
    fields:
      id: *id
      self: *self
      name: { ignore_case: true }
      kind: { path: type }
      location: { type: json, show: [projectId, projectKey, projectName, projectTypeKey, displayName, name] }

  Sprint:
    named_only: true
    belongs_to: { resource: Board, id: originBoardId, inherits: true }
    title: id
    fields:
      id: *id
      self: *self
      board: { type: long, path: originBoardId, write: {} }
      name: { write: { omit: keeps } }
      state: { ignore_case: true, write: { action: transition, omit: keeps } }
      goal: { type: text, optional: true, write: { omit: keeps } }
      start: { type: datetime, path: startDate, optional: true, write: { omit: keeps } }
      end: { type: datetime, path: endDate, optional: true, write: { omit: keeps } }
      completed: { type: datetime, path: completeDate, optional: true }
      created: { type: datetime, path: createdDate, optional: true }

  ServiceDesk:
    named_only: true
    belongs_to: { resource: Project, id: projectKey, fields: [boards, name], inherits: true }
    title: id
    fields:
      id: *id
      self: { <<: *self, path: _links.self }
      project: { path: projectKey, ignore_case: true }
      project_id: { path: projectId }
      project_name: { path: projectName }

  # An issue as the agile API shows an epic.
  Epic:
    named_only: true
    belongs_to: { resource: Issue, id: key, fields: [summary, status, issuetype], inherits: true }
    title: key
    fields:
      id: *id
      key: *id
      self: *self
      name: { optional: true }
      summary: {}
      done: { type: boolean }

  # Its conditions can name hidden projects and people, so only a permit that names it shows it.
  Filter:
    named_only: true
    title: id
    fields:
      id: *id
      self: *self
      name: { ignore_case: true }
      description: { type: text, optional: true }
      jql: { type: text }
      owner: { value: [accountId, name], show: *person, optional: true }
      favourite: { type: boolean, optional: true }

  Attachment:
    parent: Issue
    named_only: true
    title: id
    file:
      name: filename
      type: mime_type
      size: size
      text: text
      bytes: bytes
      parent_action: comment
      search: attachments IS NOT EMPTY ORDER BY updated DESC
    fields:
      id: { structural: true, sensitivity: public }
      filename: { ignore_case: true, write: { action: create } }
      mime_type: { path: mimeType, optional: true, ignore_case: true, write: { action: create } }
      size: { type: long }
      created: { type: datetime }
      author: { value: [accountId, name], show: *person, optional: true }
      text: { type: text, path: null, write: { action: create } }
      bytes: { type: text, path: null, write: { action: upload } }
    field_groups:
      summary: [filename, mime_type, size, created, author]
      triage: [filename, mime_type, size, created, author, text]

  Project:
    title: key
    fields:
      id: { structural: true, sensitivity: public }
      key: { structural: true, sensitivity: public, search: true, ignore_case: true }
      self: { type: link, structural: true, sensitivity: public }
      name: { search: true, ignore_case: true }
      kind: { path: projectTypeKey, optional: true }
      issue_types: { type: json, path: issueTypes, show: [self, id, name, subtask, hierarchyLevel] }
      components: { type: json, show: [self, id, name] }
      versions:
        type: json
        show: [self, id, name, archived, released, startDate, releaseDate, projectId]
        write: { keys: [name, description, archived, released, startDate, releaseDate] }
      lead: { type: json, show: *person }
      description: { type: json, show: ['*'] }
      # No reply holds these. They stand for the project's boards, sprints and queues, and for its security levels.
      boards: { path: null, masked_with: [description] }
      security_levels: { path: null }
    field_groups:
      summary: [name, kind, issue_types, components, versions, lead]
      triage: [name, kind, issue_types, components, versions, lead, description]
      planning: [boards]

  # Cloud names a user by `account_id`, and Data Center by `name` and `key`.
  User:
    title: display_name
    fields:
      account_id: { path: accountId, structural: true, sensitivity: public, optional: true, search: true }
      name: { structural: true, sensitivity: public, optional: true, search: true }
      key: { structural: true, sensitivity: public, optional: true }
      self: { type: link, structural: true, sensitivity: public }
      display_name: { path: displayName, search: true }
      kind: { path: accountType, optional: true, follows: active, added: true }
      active: { type: boolean }
      time_zone: { path: timeZone, optional: true }
      locale: { optional: true, follows: time_zone, added: true }
      email: { path: emailAddress, sensitivity: confidential, mask: domain, optional: true, search: true }
    field_groups:
      summary: [display_name, active, time_zone]
      triage: [display_name, active, time_zone]
      contacts: [display_name, email]

operations:
  search: { route: GET|POST /search/jql, form: search, action: list, resource: Issue }
  search_by_offset: { route: GET|POST /search, form: offset_search, action: list, resource: Issue }
  count: { route: POST /search/approximate-count, form: count, action: list, resource: Issue }
  get_issue: { route: 'GET /issue/{key}', form: issue, action: get, resource: Issue }
  bulk_fetch: { route: POST /issue/bulkfetch, form: bulk, action: get, resource: Issue }
  create_issue: { route: POST /issue, form: create, action: create, resource: Issue }
  create_issues:
    route: POST /issue/bulk
    form: create
    action: create
    resource: Issue
    each: { at: issueUpdates, failures: errors, index: failedElementNumber, error: elementErrors }
    result: issues
  delete_issue: { route: 'DELETE /issue/{key}', form: delete, action: delete, resource: Issue }
  # A write also performs the action of each field that it changes.
  edit_issue: { route: 'PUT /issue/{key}', form: edit, resource: Issue }
  assign_issue: { route: 'PUT /issue/{key}/assignee', form: assign, resource: Issue, field: assignee }
  transition_issue: { route: 'POST /issue/{key}/transitions', form: transition, action: transition, resource: Issue }
  get_transitions:
    { route: 'GET /issue/{key}/transitions', form: transitions, action: get, resource: Issue, field: transitions }
  get_comments: { route: 'GET /issue/{key}/comment', form: comments, action: get, resource: Issue, field: comments }
  get_comment: { route: 'GET /issue/{key}/comment/{id}', form: comments, action: get, resource: Issue, field: comments }
  add_comment: { route: 'POST /issue/{key}/comment', form: comment, action: comment, resource: Issue, field: comments }
  edit_comment:
    { route: 'PUT /issue/{key}/comment/{id}', form: comment, action: update, resource: Issue, field: comments }
  delete_comment:
    { route: 'DELETE /issue/{key}/comment/{id}', form: comment, action: delete, resource: Issue, field: comments }

  read_request_comments:
    <<: &request { base: &desks /rest/servicedeskapi, action: get, resource: Issue, field: comments }
    route: GET /request/{key}/comment
    form: request_comments
    sent_as: [get_comments]
  read_request_comment:
    { <<: *request, route: 'GET /request/{key}/comment/{id}', form: request_comment, sent_as: [get_comment] }
  add_request_comment:
    base: *desks
    route: POST /request/{key}/comment
    form: write_entry
    action: comment
    resource: Issue
    field: comments
    writes: request_comment
    show: [id, public, created.iso8601, created.jira, created.friendly, created.epochMillis]
  link_issues:
    route: POST /issueLink
    <<:
      &link {
        action: update,
        resource: Issue,
        field: links,
        writes: link,
        assume: { notify_users: true },
        result: false,
      }
  unlink_issues:
    route: DELETE /issueLink/{id}
    <<: *link
    through: { route: 'GET /issueLink/{id}', ids: [inwardIssue.id, outwardIssue.id] }
  log_work:
    route: POST /issue/{key}/worklog
    <<: &work
      form: write_entry
      action: update
      resource: Issue
      field: worklogs
      query:
        notifyUsers: { type: boolean, default: true, input: notify_users }
        adjustEstimate: { values: [new, leave, manual, auto] }
        newEstimate: {}
        reduceBy: {}
        increaseBy: {}
  change_logged_work: { route: 'PUT /issue/{key}/worklog/{id}', <<: *work }
  remove_logged_work: { route: 'DELETE /issue/{key}/worklog/{id}', <<: *work, action: delete }
  start_watching:
    route: POST /issue/{key}/watchers
    <<: &watch { form: write_entry, action: update, resource: Issue, field: watchers, writes: text, result: false }
  stop_watching: { route: 'DELETE /issue/{key}/watchers', <<: *watch, query: { accountId: {}, username: {} } }
  put_remote_link:
    route: POST /issue/{key}/remotelink
    <<: &remote { form: write_entry, action: update, resource: Issue, field: remote_links }
  change_remote_link: { route: 'PUT|DELETE /issue/{key}/remotelink/{id}', <<: *remote, result: false }
  remove_remote_link: { route: 'DELETE /issue/{key}/remotelink', <<: *remote, query: { globalId: {} } }

  move_to_sprint:
    route: POST /sprint/{id}/issue
    <<: &move { form: move, action: update, resource: Issue }
    path: { id: { format: digits, parent: get_sprint, sets: sprint } }
    body: &ranking
      rankBeforeIssue: &neighbour { format: issue_key, parent: get_issue, sets: rank }
      rankAfterIssue: *neighbour
      rankCustomFieldId: { type: long }
  move_to_backlog: { route: POST /backlog/issue, <<: *move, clears: sprint }
  move_to_epic:
    { route: 'POST /epic/{key}/issue', <<: *move, path: { key: { format: issue_key, otherwise: 403, sets: parent } } }
  move_out_of_epic: { route: POST /epic/none/issue, <<: *move, clears: parent }
  rank_issues: { route: PUT /issue/rank, <<: *move, body: *ranking }
  plan_sprint:
    base: /rest/agile/1.0
    route: POST /sprint
    action: create
    resource: Sprint
    body:
      <<: &sprint_body { name: name, goal: goal, startDate: start, endDate: end }
      originBoardId: { type: long, required: true, parent: get_board, sets: board }
  change_sprint:
    base: /rest/agile/1.0
    route: POST|PUT /sprint/{id}
    # Jira's PUT empties each field that it is not given, and so would empty one that a guard drops.
    method: POST
    action: update
    resource: Sprint
    look_up: get_sprint
    body: { <<: *sprint_body, state: state }
  add_version:
    route: POST /version
    action: update
    resource: Project
    field: versions
    writes: entry
    body: { project: { role: ids }, projectId: { role: ids, type: long } }
    # All that the new version holds is the agent's own.
    show: [self, id, name, description, archived, released, overdue, startDate, releaseDate, projectId]

  read_changelog: { route: 'GET /issue/{key}/changelog', form: changes, action: get, resource: Issue, field: history }
  read_worklogs: { route: 'GET /issue/{key}/worklog', form: worklogs, action: get, resource: Issue, field: worklogs }
  read_worklog: { route: 'GET /issue/{key}/worklog/{id}', form: entry, action: get, resource: Issue, field: worklogs }
  read_watchers: { route: 'GET /issue/{key}/watchers', form: value, action: get, resource: Issue, field: watchers }
  read_votes: { route: 'GET /issue/{key}/votes', form: value, action: get, resource: Issue, field: votes }
  read_remote_links:
    { route: 'GET /issue/{key}/remotelink', form: value, action: get, resource: Issue, field: remote_links }
  read_remote_link:
    { route: 'GET /issue/{key}/remotelink/{id}', form: entry, action: get, resource: Issue, field: remote_links }
  read_issue_link: { route: 'GET /issueLink/{id}', form: by_id, action: get, resource: IssueLink }

  read_attachment: { route: 'GET /attachment/{id}', form: attachment, action: get, resource: Attachment }
  read_attachment_content:
    { route: 'GET /attachment/content/{id}', form: attachment_content, action: get, resource: Attachment }
  remove_attachment:
    { route: 'DELETE /attachment/{id}', form: attachment_removal, action: delete, resource: Attachment }
  upload_attachment:
    route: POST /issue/{key}/attachments
    action: create
    resource: Attachment
    upload: { part: file, list: true, headers: { x-atlassian-token: no-check } }
  attachment_settings: { route: GET /attachment/meta, permit: none, show: [enabled, uploadLimit] }

  list_projects:
    route: GET /project
    form: array
    action: list
    resource: Project
    query: &more { expand: { type: set, separator: ',', reads: [] } }
  search_projects:
    route: GET /project/search
    form: page
    action: list
    resource: Project
    parameters: { query: '*', keys: key, id: id }
    query: *more
  # The picker has no second page, so it is asked for all that match.
  pick_projects:
    route: GET /projects/picker
    form: array
    action: list
    resource: Project
    parameters: { query: '*' }
    query: { maxResults: { constant: 1000 } }
    ignore: [maxResults]
    result: projects
  get_project:
    {
      route: 'GET /project/{project}',
      form: record,
      action: get,
      resource: Project,
      path: { project: { identifies: key } },
    }
  search_users:
    route: GET /user/search
    form: offset_array
    action: list
    resource: User
    parameters: { query: '*', username: '*', accountId: account_id }
    query:
      includeActive: { type: boolean, reads: { 'true': [], 'false': active } }
      includeInactive: { type: boolean, reads: { 'true': active, 'false': [] } }
    ignore: [expand, properties]
  read_assignable_users:
    <<: &assignable
      form: offset_array
      action: list
      resource: User
      parameters: { query: '*', username: '*', accountId: account_id }
    route: GET /user/assignable/search
    query:
      project: &of_project { parent: get_project }
      issueKey: &of_issue { parent: get_issue }
      issueId: *of_issue
  read_users_assignable_in_all:
    <<: *assignable
    route: GET /user/assignable/multiProjectSearch
    query: { projectKeys: { <<: *of_project, type: set, separator: ',', required: true } }
  get_user:
    route: GET /user
    form: record
    action: get
    resource: User
    parameters: { accountId: account_id, username: name, key: key }
    query: { expand: { type: set, local: true } }
    ignore: []
  myself: { route: GET /myself, form: myself, action: get, resource: User }

  read_favourite_filters: { <<: &filters { form: array, action: list, resource: Filter }, route: GET /filter/favourite }
  read_own_filters:
    { <<: *filters, route: GET /filter/my, query: { includeFavourites: { type: boolean, reads: favourite } } }
  search_filters:
    <<: *filters
    route: GET /filter/search
    form: page
    query: { filterName: { reads: name }, expand: { constant: 'description,favourite,jql,owner' } }
  read_filter: { route: 'GET /filter/{id}', form: filter, action: get, resource: Filter }

  server_info:
    {
      route: GET /serverInfo,
      form: metadata,
      show: [baseUrl, version, versionNumbers, deploymentType, buildNumber, serverTime, serverTitle],
    }
  fields:
    route: GET /field
    form: fields
    show: [id, key, name, custom, orderable, navigable, searchable, clauseNames, schema.*]

  # The values of the whole site. A team-managed project has statuses and types of its own, which are hidden with it.
  read_statuses:
    <<: &status
      permit: none
      belongs_to: { resource: Project, id: scope.project.id, optional: true }
      show:
        [
          self,
          id,
          name,
          description,
          statusCategory.id,
          statusCategory.key,
          statusCategory.name,
          scope.type,
          scope.project.id,
        ]
    route: GET /status
    resource: Issue
    values_of: status
  read_status: { <<: *status, route: 'GET /status/{id}' }
  read_issue_types:
    <<: &type
      permit: none
      belongs_to: { resource: Project, id: scope.project.id, fields: [issue_types], optional: true }
      show: [self, id, name, description, subtask, hierarchyLevel, scope.type, scope.project.id]
    route: GET /issuetype
    resource: Issue
    values_of: issuetype
  read_issue_type: { <<: *type, route: 'GET /issuetype/{id}' }
  read_status_categories:
    {
      route: GET /statuscategory,
      permit: none,
      resource: Issue,
      values_of: status_category,
      show: [self, id, key, name],
    }
  read_priorities:
    {
      <<: &choice { permit: none, show: [self, id, name, description] },
      route: GET /priority,
      resource: Issue,
      values_of: priority,
    }
  read_priority: { <<: *choice, route: 'GET /priority/{id}' }
  read_resolutions: { <<: *choice, route: GET /resolution, resource: Issue, values_of: resolution }
  read_resolution: { <<: *choice, route: 'GET /resolution/{id}' }
  read_priority_page:
    <<: &choice_page
      permit: none
      query: &window { startAt: { type: long }, maxResults: { type: long } }
      show: [startAt, maxResults, total, isLast, nextPage, values.self, values.id, values.name, values.description]
    route: GET /priority/search
  read_resolution_page: { <<: *choice_page, route: GET /resolution/search }
  read_link_types:
    route: GET /issueLinkType
    permit: none
    resource: Issue
    values_of: links
    show: [issueLinkTypes.self, issueLinkTypes.id, issueLinkTypes.name, issueLinkTypes.inward, issueLinkTypes.outward]
  read_link_type: { route: 'GET /issueLinkType/{id}', permit: none, show: [self, id, name, inward, outward] }

  # What a project has. The project must be visible, and so must its field of the same name.
  read_project_statuses:
    route: GET /project/{project}/statuses
    permit: none
    parent: get_project
    show:
      [
        self,
        id,
        name,
        subtask,
        statuses.self,
        statuses.id,
        statuses.name,
        statuses.description,
        statuses.statusCategory.id,
        statuses.statusCategory.key,
        statuses.statusCategory.name,
      ]
  read_project_versions:
    route: GET /project/{project}/versions
    permit: none
    parent: get_project
    ignore: [expand]
    shown_as: &described { description: description }
    show: &version_details [self, id, name, description, archived, released, overdue, startDate, releaseDate, projectId]
  read_project_version_page:
    route: GET /project/{project}/version
    permit: none
    parent: get_project
    query: { <<: *window, status: { pattern: '[a-z,]+' } }
    shown_as: *described
    ignore: [expand]
    show:
      [
        startAt,
        maxResults,
        total,
        isLast,
        nextPage,
        values.self,
        values.id,
        values.name,
        values.description,
        values.archived,
        values.released,
        values.overdue,
        values.startDate,
        values.releaseDate,
        values.projectId,
      ]
  read_version:
    route: GET /version/{id}
    permit: none
    belongs_to: { resource: Project, id: projectId, fields: [versions] }
    ignore: [expand]
    shown_as: *described
    show: *version_details
  read_project_components:
    route: GET /project/{project}/components
    permit: none
    parent: get_project
    shown_as: &led { <<: *described, lead: lead, assignee: lead, realAssignee: lead }
    show:
      &component_details [
        self,
        id,
        name,
        description,
        project,
        projectId,
        assigneeType,
        realAssigneeType,
        isAssigneeTypeValid,
        lead.self,
        lead.accountId,
        lead.accountType,
        lead.name,
        lead.key,
        lead.displayName,
        lead.active,
        lead.timeZone,
        lead.emailAddress,
        assignee.self,
        assignee.accountId,
        assignee.accountType,
        assignee.name,
        assignee.key,
        assignee.displayName,
        assignee.active,
        assignee.timeZone,
        assignee.emailAddress,
        realAssignee.self,
        realAssignee.accountId,
        realAssignee.accountType,
        realAssignee.name,
        realAssignee.key,
        realAssignee.displayName,
        realAssignee.active,
        realAssignee.timeZone,
        realAssignee.emailAddress,
      ]
  read_component:
    route: GET /component/{id}
    permit: none
    belongs_to: { resource: Project, id: project, fields: [components] }
    shown_as: *led
    show: *component_details

  # The options of a custom field. Those of a context that is for some projects only are not served.
  read_field_contexts:
    <<: &of_field { permit: none, resource: Issue, result: values }
    route: GET /field/{field}/context
    path: { field: { role: field } }
    query: { <<: *window, isGlobalContext: { constant: true } }
    show: [startAt, maxResults, total, isLast, values.id, values.name, values.isGlobalContext, values.isAnyIssueType]
  read_field_options:
    <<: *of_field
    route: GET /field/{field}/context/{id}/option
    path: { field: { role: field }, id: { format: digits, among: read_field_contexts } }
    query: *window
    show: [startAt, maxResults, total, isLast, values.id, values.value, values.optionId, values.disabled]

  # The screens for a new issue and for an edit.
  read_create_types:
    route: GET /issue/createmeta/{project}/issuetypes
    permit: none
    parent: get_project
    query: *window
    show:
      [
        startAt,
        maxResults,
        total,
        isLast,
        issueTypes.self,
        issueTypes.id,
        issueTypes.name,
        issueTypes.description,
        issueTypes.subtask,
        issueTypes.hierarchyLevel,
        values.self,
        values.id,
        values.name,
        values.description,
        values.subtask,
        values.hierarchyLevel,
      ]
  read_create_fields:
    route: GET /issue/createmeta/{project}/issuetypes/{id}
    permit: none
    parent: get_project
    paging:
      style: offset
      parameter: startAt
      size: { parameter: maxResults, default: 50, max: 200 }
      reply: { start: startAt, size: maxResults, total: total, last: isLast }
    shown_as: *described
    describes_fields: &screen
      resource: Issue
      action: create
      at: [fields, results, values]
      key: fieldId
      choices: [allowedValues, defaultValue]
      show:
        [
          fieldId,
          key,
          name,
          required,
          hasDefaultValue,
          autoCompleteUrl,
          operations,
          schema.*,
          allowedValues.self,
          allowedValues.id,
          allowedValues.key,
          allowedValues.name,
          allowedValues.value,
          allowedValues.description,
          allowedValues.subtask,
          allowedValues.hierarchyLevel,
          allowedValues.projectTypeKey,
          allowedValues.archived,
          allowedValues.released,
          allowedValues.startDate,
          allowedValues.releaseDate,
          allowedValues.disabled,
          allowedValues.children.id,
          allowedValues.children.value,
          defaultValue.self,
          defaultValue.id,
          defaultValue.name,
          defaultValue.value,
        ]
    show: [startAt, maxResults, total, isLast, fields.*, results.*, values.*]
  read_create_screens:
    route: GET /issue/createmeta
    permit: none
    query:
      projectKeys: &names { type: set, separator: ',' }
      projectIds: *names
      issuetypeIds: *names
      issuetypeNames: { type: set }
      expand: *names
    result: projects
    belongs_to: { resource: Project, id: key, fields: [name, issue_types] }
    shown_as: *described
    describes_fields: { <<: *screen, at: [issuetypes.fields] }
    show:
      [
        projects.self,
        projects.id,
        projects.key,
        projects.name,
        projects.projectTypeKey,
        projects.issuetypes.self,
        projects.issuetypes.id,
        projects.issuetypes.name,
        projects.issuetypes.description,
        projects.issuetypes.subtask,
        projects.issuetypes.hierarchyLevel,
        projects.issuetypes.fields.*,
      ]
  read_edit_screen:
    route: GET /issue/{key}/editmeta
    permit: none
    parent: get_issue
    shown_as: *described
    describes_fields: { <<: *screen, action: update, at: [fields] }
    show: [fields.*]

  # The agile API. The `reads` of a list of issues are the fields that say which issues are in it.
  read_boards:
    base: &agile /rest/agile/1.0
    route: GET /board
    form: agile_page
    action: list
    resource: Board
    query:
      projectKeyOrId: *of_project
      name: { reads: name }
      type: { reads: kind }
  get_board: { base: *agile, route: 'GET /board/{id}', form: by_id, action: get, resource: Board }
  read_board_projects:
    {
      <<: &on_board { base: *agile, action: list, path: { id: &board { format: digits, parent: get_board } } },
      route: 'GET /board/{id}/project',
      form: agile_page,
      resource: Project,
    }
  read_board_sprints:
    <<: *on_board
    route: GET /board/{id}/sprint
    form: agile_page
    resource: Sprint
    query: { state: { <<: *names, reads: state } }
  read_board_epics:
    {
      <<: *on_board,
      route: 'GET /board/{id}/epic',
      form: agile_page,
      resource: Epic,
      query: { done: { type: boolean, reads: done } },
    }
  read_board_columns:
    base: *agile
    route: GET /board/{id}/configuration
    permit: none
    parent: get_board
    show:
      [
        self,
        id,
        type,
        name,
        columnConfig.constraintType,
        columnConfig.columns.name,
        columnConfig.columns.min,
        columnConfig.columns.max,
        columnConfig.columns.statuses.id,
        columnConfig.columns.statuses.self,
        estimation.type,
        estimation.field.fieldId,
        estimation.field.displayName,
        filter.id,
        filter.self,
        location.type,
        location.self,
        location.id,
        location.key,
        location.name,
        ranking.rankCustomFieldId,
      ]
  read_board_issues:
    <<: &agile_issues { base: *agile, form: agile_issues, action: list, resource: Issue }
    route: GET /board/{id}/issue
    path: { id: &ranked { <<: *board, reads: [project, rank] } }
  read_backlog:
    <<: *agile_issues
    route: GET /board/{id}/backlog
    path: { id: { <<: *board, reads: [project, rank, sprint, status, issuetype] } }
  read_board_sprint_issues:
    <<: *agile_issues
    route: GET /board/{id}/sprint/{sprint}/issue
    path: { id: *ranked, sprint: &in_sprint { format: digits, parent: get_sprint, reads: [sprint, rank] } }
  read_board_epic_issues:
    <<: *agile_issues
    route: GET /board/{id}/epic/{key}/issue
    path:
      {
        id: *ranked,
        key: &in_epic { format: issue_key, otherwise: 403, parent: get_issue, reads: [epic_members, rank, issuetype] },
      }
  # An issue whose epic is hidden is in none, so Jira's own routes for these would leave some out.
  read_issues_without_epic:
    <<: &no_epic
      <<: *agile_issues
      arguments: { jql: { local: true, constant: '"Epic Link" IS EMPTY AND issuetype != Epic ORDER BY rank ASC' } }
    route: GET /epic/none/issue
    sent_as: ['form:offset_search', 'form:search']
  read_board_issues_without_epic:
    { <<: *no_epic, route: 'GET /board/{id}/epic/none/issue', path: { id: *ranked }, sent_as: [read_board_issues] }
  get_sprint: { base: *agile, route: 'GET /sprint/{id}', form: by_id, action: get, resource: Sprint }
  read_sprint_issues: { <<: *agile_issues, route: 'GET /sprint/{id}/issue', path: { id: *in_sprint } }
  read_epic:
    {
      base: *agile,
      route: 'GET /epic/{key}',
      action: get,
      resource: Epic,
      path: { key: { format: issue_key, identifies: key } },
    }
  read_epic_issues: { <<: *agile_issues, route: 'GET /epic/{key}/issue', path: { key: *in_epic } }
  read_agile_issue: { base: *agile, route: 'GET /issue/{key}', form: issue, action: get, resource: Issue }

  # Jira Service Management. A queue's count and its query are left out, as they can tell of hidden issues.
  read_desks: { base: *desks, route: GET /servicedesk, form: desk_page, action: list, resource: ServiceDesk }
  read_desk: { base: *desks, route: 'GET /servicedesk/{id}', form: by_id, action: get, resource: ServiceDesk }
  read_queues:
    <<: &of_desk
      base: *desks
      permit: none
      parent: read_desk
      query: { start: { type: long }, limit: { type: long } }
      ignore: [includeCount]
    route: GET /servicedesk/{id}/queue
    show:
      [
        start,
        limit,
        size,
        isLastPage,
        _links.self,
        _links.base,
        _links.next,
        values.id,
        values.name,
        values._links.self,
      ]
  read_queue:
    {
      <<: *of_desk,
      route: 'GET /servicedesk/{id}/queue/{queue}',
      path: { queue: { format: digits } },
      show: [id, name, _links.self],
    }
  read_queue_issues:
    base: *desks
    route: GET /servicedesk/{id}/queue/{queue}/issue
    form: desk_page
    action: list
    resource: Issue
    partial: true
    path:
      id: { format: digits, parent: read_desk }
      queue: { format: digits, reads: [project, issuetype, status, resolution, assignee, created] }
  read_request_types:
    <<: *of_desk
    route: GET /servicedesk/{id}/requesttype
    show:
      [
        start,
        limit,
        size,
        isLastPage,
        _links.self,
        _links.base,
        _links.next,
        values.id,
        values.name,
        values.description,
        values.helpText,
        values.issueTypeId,
        values.serviceDeskId,
        values.groupIds,
        values._links.self,
      ]
  read_request_fields:
    <<: *of_desk
    route: GET /servicedesk/{id}/requesttype/{type}/field
    path: { type: { format: digits } }
    describes_fields:
      <<: *screen
      at: [requestTypeFields]
      choices: [validValues, defaultValues]
      show:
        [
          fieldId,
          name,
          description,
          required,
          visible,
          jiraSchema.*,
          validValues.value,
          validValues.label,
          defaultValues.value,
          defaultValues.label,
        ]
    show: [requestTypeFields.*, canRaiseOnBehalfOf, canAddRequestParticipants]
