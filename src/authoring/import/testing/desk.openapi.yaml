openapi: 3.1.0
info: { title: Help desk, version: '1' }
paths:
  /tickets:
    get:
      operationId: listTickets
      parameters:
        - { name: status, in: query, schema: { type: string, enum: [open, solved] } }
        - { name: q, in: query, schema: { type: string } }
        - { name: tags, in: query, explode: false, schema: { type: array, items: { type: string } } }
        - { name: offset, in: query, schema: { type: integer } }
        - $ref: '#/components/parameters/Limit'
        - { name: x-trace, in: header, schema: { type: string } }
      responses:
        '200':
          description: A page of tickets
          content:
            application/json:
              schema:
                type: object
                properties:
                  total: { type: integer }
                  data: { type: array, items: { $ref: '#/components/schemas/Ticket' } }
    post:
      operationId: createTicket
      requestBody: &ticket
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Ticket' }
      responses:
        '201': { $ref: '#/components/responses/Ticket' }
  /tickets/search:
    post:
      operationId: searchTickets
      requestBody:
        content:
          application/json:
            schema: { properties: { q: { type: string } } }
      responses:
        '200':
          description: The tickets that match
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Ticket' } }
  /tickets/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getTicket
      responses:
        '200': { $ref: '#/components/responses/Ticket' }
    patch:
      operationId: updateTicket
      requestBody: *ticket
      responses:
        '200': { $ref: '#/components/responses/Ticket' }
    delete:
      responses:
        '204': { description: Deleted }
    head:
      responses:
        '200': { description: It exists }
  /tickets/{id}.pdf:
    get:
      responses:
        '200': { description: A printout }
  /uploads:
    post:
      requestBody:
        content:
          multipart/form-data: {}
      responses:
        '204': { description: Stored }
components:
  parameters:
    Limit: { name: limit, in: query, schema: { type: integer, default: 25, maximum: 100 } }
  responses:
    Ticket:
      description: One ticket
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Ticket' }
  schemas:
    Record:
      type: object
      properties:
        id: { type: integer, readOnly: true }
        created-at: { type: string, format: date-time, readOnly: true }
    Ticket:
      allOf:
        - $ref: '#/components/schemas/Record'
        - type: object
          properties:
            subject: { type: string, description: What went wrong in the café }
            status: { type: [string, 'null'] }
            tags: { type: array, items: { type: string } }
            requester:
              oneOf:
                - $ref: '#/components/schemas/Person'
                - { type: object, properties: { system: { type: string } } }
            invoice: { $ref: 'billing.yaml#/Invoice' }
    Person:
      type: object
      properties:
        name: { type: string }
        notes: { type: object }
        team:
          type: object
          properties:
            name: { type: string }
            lead: { $ref: '#/components/schemas/Person' }
