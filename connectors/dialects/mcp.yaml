# The resources that `features` add to a connector of the `mcp` dialect. Policy can read no field of type `json`.
# Every other text is `masked_with: [text]`, so a rule that masks `text` covers them all.
Resource:
  title: uri
  fields:
    # Policy reads the normal form of a URI. The agent gets it as the server wrote it.
    uri: { value: normal, show: [normal, given], ignore_case: true, masked_with: [text] }
    name: &label { type: json, show: ['*'], masked_with: [text] }
    title: *label
    description: *label
    mime_type: { type: json, path: mimeType, show: ['*'], masked_with: [text] }
    annotations: *label
    text: &content { type: json, show: ['*'] }
Prompt:
  title: name
  fields:
    name: &id { structural: true, sensitivity: public }
    title: *label
    description: *label
    arguments: *label
    text: *content
Media:
  fields:
    source: *id
    mime_type: { path: mimeType, ignore_case: true, masked_with: [text] }
    text: *content
Log:
  fields:
    source: *id
    level: *id
    logger: { masked_with: [text] }
    text: *content
Progress:
  fields:
    source: *id
    text: *content
Sampling: &question
  fields:
    source: *id
    text: *content
    answer: { type: text, path: null, masked_with: [text], write: { action: answer } }
Elicitation: *question
