# An API made of the cases that break code generators.
openapi: 3.1.0
info:
  title: Awkward "API" */
  version: 1.0
servers:
  - url: https://{region}.example.org/v1
    variables:
      region: {default: eu, enum: [eu, us]}
security:
  - token: []
  - key: []
    session: []
tags:
  - name: Users
    description: People, and build/*/* too.
paths:
  /users/{name}/files/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
      - {name: name, in: path, required: true, schema: {type: string}, description: Any text.}
      - {name: q, in: query, schema: {type: integer}}
    get:
      operationId: findFiles
      tags: [Users]
      summary: Looks in build/*/* for """files""".
      parameters:
        - {name: q, in: query, required: true, schema: {type: string}}
        - {name: tag, in: query, schema: {type: array, items: {type: string}}}
        - {name: ids, in: query, explode: false, schema: {type: array, items: {type: integer}}}
        - {name: words, in: query, style: spaceDelimited, schema: {type: array, items: {type: string}}}
        - {name: pipes, in: query, style: pipeDelimited, schema: {type: array, items: {type: string}}}
        - name: filter
          in: query
          style: deepObject
          explode: true
          schema: {type: object, additionalProperties: {type: string}}
        - name: where
          in: query
          content: {application/json: {schema: {type: array, items: {type: integer}}}}
        - {name: type, in: query, schema: {$ref: "#/components/schemas/Country"}}
        - {name: all, in: query, schema: {type: boolean}}
        - $ref: "#/components/parameters/Limit"
        - {name: X-Trace, in: header, schema: {type: string}}
        - {name: theme, in: cookie, schema: {type: string}}
      responses:
        200: {$ref: "#/components/responses/Echo"}
  /styles/{label}/{matrix}:
    get:
      security: [{login: []}]
      parameters:
        - {name: label, in: path, required: true, style: label, explode: true, schema: {type: array, items: {type: string}}}
        - {name: matrix, in: path, required: true, style: matrix, schema: {type: array, items: {type: integer}}}
      responses:
        200: {$ref: "#/components/responses/Echo"}
  /mirror/user:
    post:
      operationId: saveUser
      tags: [Users]
      requestBody: {$ref: "#/components/requestBodies/User"}
      responses:
        200:
          description: The same user.
          content: {application/json: {schema: {$ref: "#/components/schemas/UserInfo"}}}
  /mirror/zoo:
    put:
      operationId: saveZoo
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Zoo"}}}
      responses:
        200:
          description: The same zoo.
          content: {application/json: {schema: {$ref: "#/components/schemas/Zoo"}}}
  /mirror/bytes:
    put:
      operationId: saveBytes
      requestBody:
        required: true
        content: {application/octet-stream: {}}
      responses:
        200: {description: The same bytes., content: {application/octet-stream: {}}}
  /mirror/text:
    put:
      operationId: saveText
      requestBody:
        content: {text/plain: {schema: {type: string}}}
      responses:
        200: {description: The same text., content: {text/plain: {}}}
  /forms:
    post:
      operationId: sendForm
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            encoding: {codes: {explode: false}}
            schema:
              required: [name]
              properties:
                name: {type: string}
                codes: {type: array, items: {type: integer}}
                meta: {type: object, additionalProperties: {type: string}}
      responses:
        200: {$ref: "#/components/responses/Echo"}
    put:
      operationId: upload
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              required: [file]
              properties:
                file: {type: string, format: binary}
                more: {type: array, items: {type: string, contentMediaType: image/png}}
                note: {type: string}
      responses:
        200: {$ref: "#/components/responses/Echo"}
  /status/{code}:
    get:
      operationId: getStatus
      parameters:
        - {name: code, in: path, required: true, schema: {type: integer, format: int32}}
      responses:
        default: {description: Anything else., content: {application/json: {schema: {$ref: "#/components/schemas/Response"}}}}
        4XX: {description: Your fault., content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
        404: {description: Not there., content: {application/json: {schema: {$ref: "#/components/schemas/Result"}}}}
        200: {description: Done., content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
        201: {description: Made., content: {application/json: {schema: {$ref: "#/components/schemas/Result"}}}}
        204: {description: Nothing.}
  /mod/{self}/{body}:
    parameters:
      - {name: self, in: path, required: true, schema: {type: string}}
    get:
      operationId: list
      deprecated: true
      servers: [{url: "https://other.example.org"}]
      parameters:
        - {name: self, in: query, schema: {type: [string, "null"]}}
        - {name: body, in: path, required: true, schema: {$ref: "#/components/schemas/Level"}}
        - {name: models, in: query, schema: {enum: [a, b]}}
      responses: {204: {description: Nothing.}}
    post: {operationId: list, responses: {}}
    put: {operationId: new}
    options: {operationId: recording, parameters: [{name: body, in: path, required: true, schema: {$ref: "#/components/schemas/Date"}}]}
    patch: {operationId: constructor}
    delete: {operationId: import}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
    login: {type: http, scheme: basic}
    key: {type: apiKey, in: query, name: api_key}
    session: {type: apiKey, in: cookie, name: sid}
  parameters:
    Limit: {name: limit, in: query, schema: {type: integer, default: 2500000}}
  requestBodies:
    User:
      required: true
      content:
        application/xml: {}
        multipart/form-data:
          schema:
            allOf:
              - $ref: "#/components/schemas/userInfo"
              - properties: {"files[0]": {type: string, contentEncoding: binary}}
        application/json: {schema: {$ref: "#/components/schemas/UserInfo"}}
  responses:
    Echo:
      description: What the server received.
      content:
        application/json:
          schema:
            required: [target, headers, body]
            properties:
              target: {type: string}
              headers: {type: object, additionalProperties: {type: string}}
              body: {type: string}
  schemas:
    userInfo:
      properties:
        nick: {type: string}
    UserInfo:
      description: 'Matches build/*/* and """ and \u000a and ends in "'
      required: [id, self, type]
      properties:
        id: {type: integer, readOnly: true}
        self: {type: string}
        type: {$ref: "#/components/schemas/Country"}
        class: {type: string, description: "Ends in a backslash \\"}
        2fa: {type: boolean}
        "+1": {type: integer}
        "-1": {type: integer}
        list: {type: array, items: {type: string}}
        str: {type: array, items: {type: [string, "null"]}}
        quota: {type: integer, default: 2500000}
        bio: {type: [string, "null"]}
        motto: {type: string, nullable: true, writeOnly: true}
        userName: {type: string}
        user_name: {type: string}
        größe: {type: number}
        名前: {type: string}
        "": {type: string}
        other: {$ref: "#/components/schemas/userInfo", description: Beside a reference.}
        boss: {$ref: "#/components/schemas/UserInfo"}
      additionalProperties: {type: integer}
    Country: {type: string, enum: [DK, NO, ON]}
    Odd: {enum: ["", a, A, "*", "1", self, unlisted, name, null]}
    Level:
      type: integer
      oneOf:
        - {const: -1, title: LOW}
        - {const: 5000000000, title: HIGH, description: Very.}
    Mixed: {enum: [1, one, true]}
    Ratio: {enum: [0.5, 1.5]}
    Error: {required: [message], properties: {message: {type: string}}}
    Result: {required: [message, code], properties: {message: {type: string}, code: {type: integer}}}
    Response: {properties: {message: {type: string}, option: {$ref: "#/components/schemas/Option"}}}
    Option: {properties: {string: {$ref: "#/components/schemas/String"}, any: {$ref: "#/components/schemas/Any"}}}
    String: {type: string}
    Any: true
    Self: {type: array, items: {$ref: "#/components/schemas/Self"}}
    mod: {type: [string, integer, "null"]}
    a/b~c: {type: object}
    Pet:
      oneOf: [{$ref: "#/components/schemas/Cat"}, {$ref: "#/components/schemas/Dog"}]
      discriminator: {propertyName: kind, mapping: {cat: "#/components/schemas/Cat"}}
    Animal:
      required: [kind]
      properties:
        kind: {type: string}
        friend: {$ref: "#/components/schemas/Pet"}
    Cat: {allOf: [{$ref: "#/components/schemas/Animal"}, {properties: {lives: {type: integer}}}]}
    Dog: {allOf: [{$ref: "#/components/schemas/Animal"}, {properties: {tricks: {type: integer}}}]}
    Paint: {oneOf: [{$ref: "#/components/schemas/Oil"}, {$ref: "#/components/schemas/Ink"}], discriminator: {propertyName: base}}
    Oil: {required: [base], properties: {base: {enum: [Oil, Ink]}, object: {type: string}}}
    Ink: {properties: {at: {type: [string, "null"], format: date-time}, datetime: {type: string, format: uuid}}}
    Date: {type: string, format: date}
    Tree:
      anyOf:
        - {type: string}
        - {type: array, items: {$ref: "#/components/schemas/Tree"}}
        - {type: object, additionalProperties: {$ref: "#/components/schemas/Tree"}}
    Zoo:
      required: [version]
      properties:
        version: {const: 2}
        pets: {type: array, items: {$ref: "#/components/schemas/Pet"}}
        tree: {$ref: "#/components/schemas/Tree"}
        outcome: {oneOf: [{$ref: "#/components/schemas/Error"}, {$ref: "#/components/schemas/Result"}, {type: "null"}]}
        odd: {type: array, items: {$ref: "#/components/schemas/Odd"}}
        levels: {type: array, items: {$ref: "#/components/schemas/Level"}}
        nothing: {type: "null"}
        mixed: {$ref: "#/components/schemas/Mixed"}
        id: {$ref: "#/components/schemas/mod"}
        nested: {$ref: "#/components/schemas/Self"}
        escaped: {$ref: "#/components/schemas/a~1b~0c"}
        nick: {$ref: "#/components/schemas/userInfo/properties/nick"}
        elsewhere: {$ref: "other.yaml#/Thing"}
