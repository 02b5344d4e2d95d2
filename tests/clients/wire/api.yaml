# The API that the cases in cases.yaml call. It names no server, so a client can reach only the test's.
openapi: 3.2.0
info: {title: Wire, version: "1"}
security: [{token: []}, {key: []}, {query_key: [], session: []}, {login: []}, {oauth: []}]
paths:
  /styles/{plain}/{label}/{matrix}:
    get:
      operationId: styles
      parameters:
        - {name: plain, in: path, required: true, schema: &text {type: string}}
        - {name: label, in: path, required: true, style: label, explode: true, schema: &texts {type: array, items: *text}}
        - {name: matrix, in: path, required: true, style: matrix, schema: &counts {type: object, additionalProperties: &int {type: integer}}}
        - {name: q, in: query, schema: *text}
        - {name: tag, in: query, schema: *texts}
        - {name: ids, in: query, explode: false, schema: *texts}
        - {name: words, in: query, style: spaceDelimited, schema: *texts}
        - {name: size, in: query, style: pipeDelimited, schema: *counts}
        - {name: filter, in: query, style: deepObject, explode: true, schema: *counts}
        - {name: spread, in: query, schema: *counts}
        - {name: where, in: query, content: {application/json: {schema: *texts}}}
        - {name: since, in: query, schema: &time {type: string, format: date-time}}
        - {name: X-Sizes, in: header, explode: true, schema: *counts}
        - {name: theme, in: cookie, schema: *text}
        - {name: raw, in: cookie, style: cookie, schema: *text}
      responses: &nothing {204: {description: Done.}}
  /files/{name}:
    get:
      operationId: reserved
      parameters:
        - {name: name, in: path, required: true, allowReserved: true, schema: *text}
        - {name: link, in: query, allowReserved: true, schema: *text}
      responses: *nothing
    additionalOperations:
      COPY:
        operationId: copy
        parameters:
          - {name: name, in: path, required: true, schema: *text}
          - {name: options, in: querystring, content: {application/x-www-form-urlencoded: {schema: *counts}}}
        responses: *nothing
  /note:
    get:
      operationId: getNote
      responses: &note
        200: {description: A note., content: &note_json {application/json: {schema: {$ref: "#/components/schemas/Note"}}, text/csv: {}}}
        404: {description: None., content: {application/json: {schema: {$ref: "#/components/schemas/Problem"}}}}
    post: {operationId: addNote, requestBody: {required: true, content: *note_json}, responses: *nothing}
    put: {operationId: putNote, requestBody: {required: true, content: *note_json}, responses: *nothing}
  /versioned:
    get:
      operationId: versioned
      parameters: [{name: Accept, in: header, schema: {type: string, default: application/vnd.wire+json;version=2}}]
      responses: *note
  /zoo:
    get:
      operationId: getZoo
      responses: {200: {description: A zoo., content: &zoo {application/json: {schema: {$ref: "#/components/schemas/Zoo"}}}}}
    put: {operationId: putZoo, requestBody: {required: true, content: *zoo}, responses: *nothing}
  /form:
    post:
      operationId: sendForm
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {properties: {codes: *texts, meta: *counts, doc: *counts, link: *text}}
            encoding: {codes: {explode: false}, doc: {contentType: application/json}, link: {allowReserved: true}}
      responses: *nothing
    put:
      operationId: upload
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              properties:
                image: {anyOf: [&file {type: string, format: binary}, {type: array, items: *file}]}
                mask: *file
                ids: {type: array, items: *int}
                tags: *texts
                codes: *texts
                meta: *counts
            encoding: {ids: {contentType: application/json}, mask: {contentType: image/png}, codes: {explode: false}}
      responses: *nothing
    patch:
      operationId: putBytes
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses: *nothing
  /speech:
    get:
      operationId: speech
      responses: {200: {description: Sound., content: {text/event-stream: {}, application/octet-stream: {schema: *file}}}}
  /picture:
    get:
      operationId: picture
      responses: {200: {description: A picture., content: {application/json: {schema: {}}, image/png: {}}}}
  /report:
    get:
      operationId: report
      responses:
        200: {description: Ready., content: {application/pdf: {schema: *file}}}
        202: {description: Not yet., content: {application/json: {schema: {$ref: "#/components/schemas/Problem"}}}}
  /undeclared: {get: {operationId: undeclared, responses: {200: {description: Something.}}}}
  /text: {get: {operationId: text, responses: {200: {description: Text., content: {text/plain: {}}}}}}
  /string: {get: {operationId: string, responses: {200: {description: Text., content: {application/json: {schema: *text}}}}}}
  /chat:
    post:
      operationId: chat
      requestBody: {required: true, content: {application/json: {schema: {properties: {prompt: *text, stream: {type: boolean}}}}}}
      responses:
        200:
          description: An answer.
          content: {application/json: &tick {schema: {$ref: "#/components/schemas/Tick"}}, text/event-stream: *tick}
  /events:
    get:
      operationId: events
      responses:
        200:
          description: Whole events.
          content: {text/event-stream: {itemSchema: {properties: {event: *text, id: *text, data: {$ref: "#/components/schemas/Tick"}}}}}
  /lines:
    get:
      operationId: lines
      responses: {200: {description: Lines., content: {application/jsonl: {itemSchema: {$ref: "#/components/schemas/Tick"}}}}}
  /by-cursor:
    get:
      operationId: byCursor
      parameters: [{name: cursor, in: query, schema: *text}, &limit {name: limit, in: query, schema: *int}]
      responses: &pages
        200:
          description: A page.
          content:
            application/json:
              schema:
                properties:
                  data: &ticks {type: array, items: {$ref: "#/components/schemas/Tick"}}
                  has_more: {type: boolean}
                  total: *int
                  meta: {properties: {next_cursor: *text}}
    post:
      operationId: search
      x-gen-pagination: {style: cursor, parameter: from, next: meta.next_cursor}
      requestBody: {required: true, content: {application/json: {schema: {properties: {q: *text, from: *text}}}}}
      responses: *pages
  /by-id: {get: {operationId: byId, parameters: [{name: starting_after, in: query, schema: *text}], responses: *pages}}
  /by-offset: {get: {operationId: byOffset, parameters: [{name: offset, in: query, schema: *int}, *limit], responses: *pages}}
  /by-page:
    get: {operationId: byPage, parameters: [{name: page, in: query, schema: {type: integer, minimum: 0}}, *limit], responses: *pages}
  /by-link:
    get:
      operationId: byLink
      responses: {200: {description: A page., headers: {Link: {schema: *text}}, content: {application/json: {schema: *ticks}}}}
  /by-url:
    get:
      operationId: byUrl
      responses:
        200:
          description: A page.
          content: {application/json: {schema: {properties: {results: *ticks, next: {type: string, format: uri}}}}}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
    key: {type: apiKey, in: header, name: X-Key}
    query_key: {type: apiKey, in: query, name: api_key}
    session: {type: apiKey, in: cookie, name: sid}
    login: {type: http, scheme: basic}
    oauth: {type: oauth2, flows: {clientCredentials: {tokenUrl: token, scopes: {}}}}
  schemas:
    Problem: {required: [message], properties: {message: *text}}
    Tick: {required: [n], properties: {n: *int, id: *text}}
    Note:
      required: [text]
      properties:
        id: {type: integer, readOnly: true}
        text: *text
        price: {type: number}
        done: {type: boolean}
        color: {enum: [red, blue]}
        object: {const: note}
        anything: {}
        at: *time
        day: {type: string, format: date}
        key: {type: string, format: uuid}
        replies: {type: array, items: {$ref: "#/components/schemas/Note"}}
        author: {allOf: [{$ref: "#/components/schemas/Entity"}, {required: [id]}]}
    Entity: {properties: {id: {type: string, readOnly: true}, url: {type: string, readOnly: true}}}
    Zoo:
      properties:
        pets: {type: array, items: {$ref: "#/components/schemas/Pet"}}
        dog: {$ref: "#/components/schemas/Dog"}
        entries: {type: array, items: {$ref: "#/components/schemas/Entry"}}
        shapes: {type: array, items: {$ref: "#/components/schemas/Shape"}}
        plain: {type: array, items: {anyOf: [{$ref: "#/components/schemas/Ring"}, {$ref: "#/components/schemas/Fax"}]}}
        best: {oneOf: [{$ref: "#/components/schemas/Problem"}, {$ref: "#/components/schemas/Detailed"}]}
        typed: {type: array, items: {oneOf: [{properties: {is: *text}}, {properties: {is: {type: number}}}, {properties: {is: {type: boolean}}}]}}
        page: {$ref: "#/components/schemas/Page"}
    Detailed: {properties: {message: *text, at: *time}}
    Pet:
      oneOf: [{$ref: "#/components/schemas/Cat"}, {$ref: "#/components/schemas/Dog"}]
      discriminator: {propertyName: kind, mapping: {cat: Cat, dog: "#/components/schemas/Dog"}}
    Cat: {properties: {kind: *text, name: *text, lives: *int}}
    Dog: {properties: {kind: {const: dog, default: dog}, name: *text, loud: {type: boolean}}}
    Entry:
      oneOf: [{$ref: "#/components/schemas/Memo"}, {$ref: "#/components/schemas/Call"}]
      discriminator: {propertyName: type}
    Call:
      oneOf: [{$ref: "#/components/schemas/Ring"}, {$ref: "#/components/schemas/Fax"}]
      discriminator: {propertyName: type}
    Memo: {required: [type], properties: {type: {enum: [memo]}}}
    Ring: {required: [type], properties: {type: {enum: [ring]}}}
    Fax: {required: [type], properties: {type: {enum: [fax]}, at: *time}}
    Shape:
      required: [form]
      properties: {form: *text}
      discriminator: {propertyName: form, mapping: {round: Circle}}
    Circle: {allOf: [{$ref: "#/components/schemas/Shape"}, {properties: {radius: *int, drawn: *time}}]}
    Square: {allOf: [{$ref: "#/components/schemas/Shape"}, {properties: {side: *int}}]}
    Counted: {properties: {meta: {properties: {total: *int}}}}
    Page: {allOf: [{$ref: "#/components/schemas/Counted"}, {properties: {meta: {properties: {cursor: *text}}}}]}
