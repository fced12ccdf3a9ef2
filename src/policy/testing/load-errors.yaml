# Policy files, and all that loading says of each.

- name: no id, twice
  policy: |
    permit (principal, action, resource is Issue);
    @id("") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:1: this rule has no `@id`
      help: name it for the audit log: `@id("read_issues")`
    p.cedar:2:1: this rule has no `@id`
      help: name it for the audit log: `@id("read_issues")`

- name: an id used again
  policy: |
    @id("a") permit (principal, action, resource is Issue);
    @id("b") permit (principal, action, resource is Issue);
    @id("a") permit (principal, action, resource is Issue);
    @id("a") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:3:1: the id `a` is used twice
      help: it is first used at p.cedar:1
    p.cedar:4:1: the id `a` is used twice
      help: it is first used at p.cedar:1

- name: an unknown annotation
  policy: |
    @id("a") @ feild_group("summary")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: unknown annotation `@feild_group`
      help: did you mean `field_group`?

- name: an unknown transform
  policy: |
    @id("a") @transform("allow_with_scope_qeury")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: unknown transform `allow_with_scope_qeury`
      help: did you mean `allow_with_scope_query`? There are `allow`, `deny`, `defer`, `allow_with_scope_query`, `allow_with_filter_records`, `allow_with_field_strip`, `allow_with_field_mask`, `allow_with_pattern_mask`, `allow_with_write_guard` and `allow_with_clamp`

- name: transforms without their parameters
  policy: |
    @id("0") @transform("defer") permit (principal, action, resource is Issue);
    @id("1") @transform("allow_with_field_strip") permit (principal, action, resource is Issue);
    @id("2") @transform("allow_with_field_mask") permit (principal, action, resource is Issue);
    @id("3") @transform("allow_with_pattern_mask") permit (principal, action, resource is Issue);
    @id("4") @transform("allow_with_write_guard") permit (principal, action, resource is Issue);
    @id("5") @transform("allow_with_clamp") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: the transform `defer` needs `@approver`
    p.cedar:2:10: the transform `allow_with_field_strip` needs `@field_group`
    p.cedar:3:10: the transform `allow_with_field_mask` needs `@mask_fields`
    p.cedar:4:10: the transform `allow_with_pattern_mask` needs `@pattern_mask_fields`
    p.cedar:5:10: the transform `allow_with_write_guard` needs `@write_guard_fields`
    p.cedar:6:10: the transform `allow_with_clamp` needs `@clamp`

- name: half a pattern mask, and a timeout with no route
  policy: |
    @id("a") @pattern_mask_fields("summary") @defer_timeout("60")
    permit (principal, action, resource is Issue);
    @id("b") @transform("allow_with_pattern_mask") @pattern_mask_rules("email") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:42: `@defer_timeout` needs `@approver`
    p.cedar:1:10: `@pattern_mask_fields` needs `@pattern_mask_rules`
    p.cedar:3:48: `@pattern_mask_rules` needs `@pattern_mask_fields`

- name: empty parameters
  policy: |
    @id("a") @field_group(" , ") @cap_limit @approver("") @reason("")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:41: `@approver` is empty
    p.cedar:1:30: `@cap_limit` is empty
    p.cedar:1:10: `@field_group` is empty

- name: a value for restrict_only
  policy: |
    @id("a") @restrict_only("false")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: `@restrict_only` takes no value

- name: names that do not resolve
  policy: |
    @id("a")
    @field_group("sumary")
    @write_group("planing")
    @mask_fields("sumary")
    @pattern_mask_fields("descripton")
    @pattern_mask_rules("mail")
    @write_guard_fields("name")
    @clamp("point=3")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:2:1: unknown field group `sumary` of `Issue`
      help: did you mean `summary`? There are `summary` and `triage`
    p.cedar:3:1: unknown write group `planing` of `Issue`
      help: did you mean `planning`? There are `planning` and `wording`
    p.cedar:4:1: unknown field `sumary` of `Issue`
      help: did you mean `summary`?
    p.cedar:5:1: unknown field `descripton` of `Issue`
      help: did you mean `description`?
    p.cedar:6:1: unknown category `mail`
      help: did you mean `email`? There are `secrets`, `email`, `phone`, `card` and `ssn`
    p.cedar:7:1: unknown field `name` of `Issue`
      help: did you mean `rank`?
    p.cedar:8:1: unknown field `point` of `Issue`
      help: did you mean `points`?

- name: a name that no resource has
  policy: |
    @id("a") @field_group("directory, summary, all") permit (principal, action, resource);
  errors: |
    p.cedar:1:10: unknown field group `all`
      help: did you mean `triage`? There are `summary`, `triage` and `directory`

- name: a mask on a structural id
  policy: |
    @id("a") @mask_fields("id, summary") @pattern_mask_fields("id") @pattern_mask_rules("ssn")
    permit (principal, action, resource);
  errors: |
    p.cedar:1:10: `id` is structural and public, and cannot be masked
    p.cedar:1:38: `id` is structural and public, and cannot be masked

- name: an unknown mask
  policy: |
    @id("a") @mask_fields("card=last=4")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: unknown mask `last=4`
      help: write `name` or `name=full`

- name: caps out of range
  policy: |
    @id("0") @cap_limit("0") permit (principal, action, resource is Issue);
    @id("1") @cap_limit("1000001") permit (principal, action, resource is Issue);
    @id("2") @cap_limit("1.5") permit (principal, action, resource is Issue);
    @id("3") @cap_limit("-1") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: `@cap_limit` must be a whole number from 1 to 1000000
    p.cedar:2:10: `@cap_limit` must be a whole number from 1 to 1000000
    p.cedar:3:10: `@cap_limit` must be a whole number from 1 to 1000000
    p.cedar:4:10: `@cap_limit` must be a whole number from 1 to 1000000

- name: a timeout past thirty days
  policy: |
    @id("a") @approver("x") @defer_timeout("2592001")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:25: `@defer_timeout` must be a whole number from 1 to 2592000

- name: clamps that are no whole number
  policy: |
    @id("0") @clamp("points") permit (principal, action, resource is Issue);
    @id("1") @clamp("points=1.5") permit (principal, action, resource is Issue);
    @id("2") @clamp("points=x1, points=1") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: write the clamp as `points=<whole number>`
    p.cedar:2:10: write the clamp as `points=<whole number>`
    p.cedar:3:10: write the clamp as `points=<whole number>`

- name: a clamp with no declared direction
  policy: |
    @id("a") @clamp("summary=1, card=2")
    permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: `summary` cannot be clamped
      help: its connector must declare a direction as `write.clamp`
    p.cedar:1:10: `card` cannot be clamped
      help: its connector must declare a direction as `write.clamp`

- name: parameters on rules that deny
  policy: |
    @id("a") @cap_limit("1") @transform("allow_with_scope_query") forbid (principal, action, resource is Issue)
    when { resource.flagged };
    @id("b") @transform("deny") @approver("x") permit (principal, action, resource is Issue);
  errors: |
    p.cedar:1:10: `@cap_limit` would do nothing on a rule that denies
      help: put it on a permit for the action itself
    p.cedar:1:26: the transform `allow_with_scope_query` would do nothing on a rule that denies
    p.cedar:3:29: `@approver` would do nothing on a rule that denies
      help: put it on a permit for the action itself

- name: parameters on a keeper
  policy: |
    @id("a") @transform("allow_with_field_strip") @field_group("summary")
    permit (principal, action == Action::"filter_record", resource);
  errors: |
    p.cedar:1:47: `@field_group` would do nothing on a `filter_record` rule
      help: put it on a permit for the action itself
    p.cedar:1:10: the transform `allow_with_field_strip` would do nothing on a `filter_record` rule

- name: a filter with no keeper
  policy: |
    @id("a") @transform("allow_with_filter_records") permit (principal, action == Action::"list", resource is Issue);
    @id("b") forbid (principal, action == Action::"filter_record", resource);
    @id("c") @restrict_only permit (principal, action == Action::"filter_record", resource);
    @id("d") permit (principal, action == Action::"filter_record", resource is User);
  errors: |
    p.cedar:1:1: this rule filters records, and no rule says which to keep
      help: add a permit for `Action::"filter_record"`

- name: records named as entities
  policy: |
    @id("a") permit (principal, action, resource == Issue::"1");
    @id("b") permit (principal, action, resource is Issue in Issue::"1");
    @id("c") permit (principal, action, resource is Issue) when { Issue::"1".flagged };
  errors: |
    p.cedar:1:1: a rule cannot name a record as an entity
      help: compare a field: `resource.id == "1"`
    p.cedar:2:1: a rule cannot name a record as an entity
      help: compare a field: `resource.id == "1"`
    p.cedar:3:1: a rule cannot name a record as an entity
      help: compare a field: `resource.id == "1"`

- name: wholes
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { resource == resource && context == context };
    @id("b") permit (principal, action == Action::"update", resource is Issue)
    when { context.after == context.after };
    @id("c") permit (principal, action == Action::"update", resource is Issue)
    when { context.hour > 1 } when { [context.input].isEmpty() || [context.history].isEmpty() };
  errors: |
    p.cedar:1:1: `resource` can only be read one field at a time
    p.cedar:1:1: `context` can only be read one field at a time
    p.cedar:3:1: `context.after` can only be read one field at a time
    p.cedar:5:1: `context.input` can only be read one field at a time
    p.cedar:5:1: `context.history` can only be read one field at a time

- name: an unknown field, after a letter of two bytes
  policy: |
    @id("ok") permit (principal, action, resource is Issue);
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { resource.summary == "ü" && resource.projet == "ENG" };
  errors: |
    p.cedar:3:35: attribute `projet` on entity type `Issue` not found

- name: a wrong type
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { resource.points == "3" };
  errors: |
    p.cedar:2:8: the types Long and String are not compatible
      help: both operands to a `==` expression must have compatible types. Types must be exactly equal to be compatible

- name: an input read without a guard
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { context.input.points > 3 };
  errors: |
    p.cedar:2:8: unable to guarantee safety of access to optional attribute `input.points` in context for Action::"update"
      help: try testing for the attribute's presence with `context.input has points && ..`

- name: an input that has two types
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { context.after.rank > 3 };
  errors: |
    p.cedar:2:8: attribute `after.rank` in context for Action::"update" not found

- name: context.after on a read
  policy: |
    @id("list") permit (principal, action == Action::"list", resource) when { context.after.flagged };
    @id("get") permit (principal, action == Action::"get", resource) when { context.after.flagged };
    @id("filter_record") permit (principal, action == Action::"filter_record", resource) when { context.after.flagged };
  errors: |
    p.cedar:1:75: attribute `after` in context for Action::"list" not found
    p.cedar:2:73: attribute `after` in context for Action::"get" not found
    p.cedar:3:93: attribute `after` in context for Action::"filter_record" not found

- name: a field that is no attribute
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { resource.comments == "" };
  errors: |
    p.cedar:2:8: attribute `comments` on entity type `Issue` not found

- name: an unknown action
  policy: |
    @id("a") permit (principal, action == Action::"read", resource);
  errors: |
    p.cedar:1:39: unrecognized action `Action::"read"`

- name: an unknown resource
  policy: |
    @id("a") @field_group("summary") permit (principal, action, resource is Ticket);
  errors: |
    p.cedar:1:73: unrecognized entity type `Ticket`

- name: every syntax error of a file
  policy: |
    @id("a") permit (principal, action resource);
    @id("b") permit (principal, action, resource is Issue);;
    @id("c") permit (principal, action, resource)
  errors: |
    p.cedar:1:36: unexpected token `resource`
      help: expected `!=`, `)`, `,`, `:`, `<`, `<=`, `==`, `>`, `>=`, `in`, or `is`
    p.cedar:2:56: unexpected token `;`
      help: expected `@` or identifier
    p.cedar:3:46: unexpected end of input
      help: expected `;` or identifier

- name: a template
  policy: |
    @id("a") permit (principal == ?principal, action, resource);
  errors: |
    p.cedar:1:31: expected a static policy, got a template containing the slot ?principal
      help: try removing the template slot(s) from this policy

- name: a number that would lose digits
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { resource.points < 9007199254740992 };
  errors: |
    p.cedar:2:26: a number in policy must be below 2^53

- name: a scope with no condition on the record
  policy: |
    @id("a") @transform("allow_with_scope_query")
    permit (principal, action, resource) when { principal.on_call };
  warnings: |
    p.cedar:1:1: `a` scopes nothing
      help: give it a `when` clause over `resource`

- name: a rule that can never hold
  policy: |
    @id("a") permit (principal, action == Action::"update", resource is Issue)
    when { false };
  warnings: |
    p.cedar:1:1: policy is impossible: the policy expression evaluates to false for all valid requests

- name: all that is at the edge, and loads
  policy: |
    // A comment; with "a quote, (((( and 99999999999999999999.
    @id("a") @doc("x; \" // 99999999999999999999") @reason("y") @restrict_only("true") @cap_limit("1000000")
    @approver("x") @defer_timeout("2592000") @transform("allow_with_scope_query")
    permit (principal, action == Action::"archive", resource is Issue)
    when { resource.points < 9007199254740991 && context has input && context.input has limit && context has after };
    @id("b") @transform("allow_with_filter_records") permit (principal, action == Action::"list", resource);
    @id("c") permit (principal, action == Action::"filter_record", resource is User);
    @id("d") @transform("allow") forbid (principal, action, resource);
