# What every client must send and return. A case has these keys:
#
#   call         the method, in snake case
#   path, body, params   its arguments; give `body` and `params` wherever the method takes them
#   then         a second method, whose body is the first one's result
#   client       `headers`, and credentials by scheme: text, {callback}, {user, password} or {id, secret, scopes, in_body}
#   options      `headers`, `timeout` in milliseconds, and `max_retries`
#   repeat       how often one client makes the call; `take` stops an iterator early; `head` asks for the response
#   wire         each request with its response: see tests/it/clients/server.rs
#   gives        the last outcome: `value`, `items`, `bytes`, `error`, `status`, `body`, `etag`, `event` or `id`
#   shows        texts in the printed result, for all languages or by language

# Parameters
- name: every style of parameter
  call: styles
  path: ["a/b c?é", [x, y], {h: 2, w: 1}]
  params:
    {q: "x&y=z +", tag: [a, "b,c"], ids: [a, b], words: [a, b], size: {h: 2, w: 1}, filter: {k: 1}, spread: {m: 1, n: 2},
     where: [a], since: "2020-01-02T03:04:05.500Z", x_sizes: {a: 1, b: 2}, theme: a b, raw: "a%20/b"}
  wire:
    - request: "GET /styles/a%2Fb%20c%3F%C3%A9/.x.y/;matrix=h,2,w,1?q=x%26y%3Dz%20%2B&tag=a&tag=b%2Cc&ids=a,b&words=a%20b\
        &size=h%7C2%7Cw%7C1&filter%5Bk%5D=1&m=1&n=2&where=%5B%22a%22%5D&since=2020-01-02T03%3A04%3A05.500Z"
      has: {x-sizes: "a=1,b=2", cookie: "theme=a%20b; raw=a%20/b"}
      status: 204
  gives: {value: null}
- name: allowReserved keeps what cannot end the value
  call: reserved
  path: ["a/b c%41%.txt?#"]
  params: {link: "http://x/?a=1&b#c+"}
  wire: [{request: "GET /files/a/b%20c%41%25.txt%3F%23?link=http://x/?a=1%26b%23c%2B", status: 204}]
  gives: {value: null}
- {name: a parameter cannot lead to another path, call: reserved, path: [a/%2E./b], params: {}, wire: [], gives: {error: request}}
- name: another method, and a query that is one object
  call: copy
  path: [a]
  params: {options: {x: 1, y: 2}}
  wire: [{request: "COPY /files/a?x=1&y=2", status: 204}]
  gives: {value: null}

# Bodies
- name: a form follows its encoding
  call: send_form
  body: {codes: [a, b], meta: {k: 1}, doc: {k: 1}, link: a/b}
  wire: [{request: POST /form, sent_text: "codes=a,b&meta%5Bk%5D=1&doc=%7B%22k%22%3A1%7D&link=a/b", status: 204}]
  gives: {value: null}
- name: a multipart body follows its encoding, and has a file in a union
  call: upload
  body: {image: "file:a", mask: "file:m", ids: [1, 2], tags: [a, b], codes: [a, b], meta: {k: 1}}
  wire:
    - request: PUT /form
      sent_parts:
        - "image; file; application/octet-stream; file:a"
        - "mask; file; image/png; file:m"
        - "ids; ; application/json; [1,2]"
        - "tags; ; ; a"
        - "tags; ; ; b"
        - "codes; ; ; a,b"
        - 'meta; ; application/json; {"k":1}'
      status: 204
  gives: {value: null}
- name: several files in a union are sent again on a retry
  call: upload
  body: {image: ["file:a", "file:b"]}
  wire:
    - &two_files
      request: PUT /form
      sent_parts: ["image; file; application/octet-stream; file:a", "image; file; application/octet-stream; file:b"]
      status: 503
      headers: &now {Retry-After: "0"}
    - {<<: *two_files, status: 204}
  gives: {value: null}
- name: a file on disk is the body, again after a refusal or a redirect
  call: put_bytes
  body: disk
  wire:
    - &disk {request: PATCH /form, has: {content-type: application/octet-stream, content-length: "7"}, sent_text: on disk, status: 429, headers: *now}
    - {<<: *disk, status: 308, headers: {Location: $OTHER/form}}
    - {<<: *disk, request: other PATCH /form, status: 204}
  gives: {value: null}
- name: a stream is the body, and is not sent twice
  call: put_bytes
  body: stream
  wire: [{request: PATCH /form, sent_text: "in pieces", status: 429, headers: *now}]
  gives: {error: api, status: 429, body: ""}

# Models
- name: a fetched object is saved with what is unlisted, and without what is read-only
  call: get_note
  then: put_note
  wire:
    - request: GET /note
      json: {id: 1, text: a, color: green, object: memo, anything: null, later: {x: [1]}, replies: [{id: 2, text: b, later: 7}]}
    - request: PUT /note
      sent_json: {text: a, color: green, object: memo, anything: null, later: {x: [1]}, replies: [{text: b, later: 7}]}
      status: 204
  gives: {value: null}
- name: a reference, which has only read-only fields, keeps its id
  call: add_note
  body: {text: a, author: {id: u1, url: /u1}}
  wire: [{request: POST /note, has: {content-type: application/json}, sent_json: {text: a, author: {id: u1}}, status: 204}]
  gives: {value: null}
- name: scalars that come as another kind
  call: get_note
  wire: [{request: GET /note, json: {id: "7", text: 12, price: "1.25", done: "true"}}]
  gives: {value: {id: 7, text: "12", price: 1.25, done: true}}
- name: a float keeps its last digit
  call: get_note
  wire: [{request: GET /note, json: &exact {text: a, price: 2.212566909570261e-08}}]
  gives: {value: *exact}
- name: dates and UUIDs are native
  call: get_note
  wire: [{request: GET /note, json: &dated {text: a, at: "2020-01-02T03:04:05.123456789+02:00", day: "2020-01-02", key: 123e4567-e89b-12d3-a456-426614174000}}]
  gives: {value: *dated}
  shows:
    python: ["(2020, 1, 2, 3, 4, 5, 123456", "date(2020, 1, 2)", "UUID('123e"]
    rust: ["at: Some(2020-01-02T03", "day: Some(2020-01-02)", "key: Some(123e"]
    typescript: ["at: 2020-01-02T01:04:05.123Z"]
- name: a time is saved as it came
  call: get_note
  then: put_note
  wire:
    - request: GET /note
      json: &spelled {text: a, at: "2020-01-02T03:04:05.50+00:00", replies: [{text: b, at: "2020-01-02T03:04:05"}, {text: c, at: "2020-01-02"}]}
    - {request: PUT /note, sent_json: *spelled, status: 204}
  gives: {value: null}
- name: a variant is sent with its tag
  call: put_zoo
  body: {pets: [{name: Rex, loud: true}, {name: Tom, lives: 9}], dog: {name: Odie}}
  wire:
    - request: PUT /zoo
      sent_json: {pets: [{kind: dog, name: Rex, loud: true}, {kind: cat, name: Tom, lives: 9}], dog: {kind: dog, name: Odie}}
      status: 204
  gives: {value: null}
- name: an unknown tag is kept, and is no other variant
  call: get_zoo
  wire: [{request: GET /zoo, json: &unknown {pets: [{kind: dog}, {kind: fish, lives: "1"}], plain: [{type: telex, at: "2020-01-02T03:04:05Z"}]}}]
  gives: {value: *unknown}
  shows:
    python: ["pets=[Dog(", "), UnknownVariant(", "plain=[UnknownVariant("]
    rust: ["pets: Some([Dog(", "), Unlisted(", "plain: Some([Unlisted("]
    typescript: ["at: '2020"]
- name: an unknown variant is saved as it came
  call: get_zoo
  then: put_zoo
  wire: [{request: GET /zoo, json: *unknown}, {request: PUT /zoo, sent_json: *unknown, status: 204}]
  gives: {value: null}
- name: a union in a union is selected by the tags of its members
  call: get_zoo
  wire: [{request: GET /zoo, json: &nested {entries: [{type: fax, at: "2020-01-02T03:04:05Z"}, {type: memo}]}}]
  gives: {value: *nested}
  shows: {python: ["entries=[Fax("], rust: ["entries: Some([Fax("], typescript: ["at: 2020"]}
- name: a base is read as its subtype, or else as itself
  call: get_zoo
  wire: [{request: GET /zoo, json: &shapes {shapes: [{form: round, drawn: "2020-01-02T03:04:05Z"}, {form: Square, side: 2}, {form: star, side: 5}]}}]
  gives: {value: *shapes}
  shows: {python: ["[Circle(", " Square(", " Shape("], rust: ["[Circle(", " Square(", " Shape("], typescript: ["drawn: 2020"]}
- name: with no tag, the variant that declares most wins
  call: get_zoo
  wire: [{request: GET /zoo, json: &best {best: {message: a, at: "2020-01-02T03:04:05Z", later: 1}}}]
  gives: {value: *best}
  shows: {python: ["Detailed("], rust: ["Detailed("], typescript: ["at: 2020"]}
- name: a variant that fits as it is wins over one that would convert
  call: get_zoo
  wire: [{request: GET /zoo, json: &typed {typed: [{is: 1.5}, {is: "1.5"}, {is: true}]}}]
  gives: {value: *typed}
- name: both sides of an allOf give a property its fields
  call: get_zoo
  wire: [{request: GET /zoo, json: {page: {meta: {total: "3", cursor: 4}}}}]
  gives: {value: {page: {meta: {total: 3, cursor: "4"}}}}

# Responses
- {name: sound beside an event stream, call: speech, wire: [{request: GET /speech, type: audio/mpeg, bytes: &bytes [73, 255, 251, 0]}], gives: {bytes: *bytes}}
- {name: an image beside untyped JSON, call: picture, wire: [{request: GET /picture, type: image/png, bytes: *bytes}], gives: {bytes: *bytes}}
- {name: untyped JSON beside an image, call: picture, wire: [{request: GET /picture, json: [1]}], gives: {value: [1]}}
- {name: a file beside a JSON 202, call: report, wire: [{request: GET /report, type: application/pdf, text: "{}"}], gives: {bytes: [123, 125]}}
- name: a JSON 202 beside a file
  call: report
  wire: [{request: GET /report, has: {accept: "application/pdf;q=0.9, application/json"}, status: 202, json: {message: wait}}]
  gives: {value: {message: wait}}
  shows: {python: [Problem], rust: [Problem]}
- {name: undeclared bytes, call: undeclared, wire: [{request: GET /undeclared, type: application/zip, bytes: *bytes}], gives: {bytes: *bytes}}
- {name: undeclared JSON, call: undeclared, wire: [{request: GET /undeclared, json: {a: 1}}], gives: {value: {a: 1}}}
- {name: undeclared text, call: undeclared, wire: [{request: GET /undeclared, type: text/html, text: hi}], gives: {value: hi}}
- {name: nothing undeclared, call: undeclared, wire: [{request: GET /undeclared}], gives: {value: null}}
- {name: text in its charset, call: text, wire: [{request: GET /text, type: text/plain; charset=ISO-8859-1, bytes: [233]}], gives: {value: é}}
- {name: bytes are not passed off as text, call: text, wire: [{request: GET /text, type: image/png, bytes: *bytes}], gives: {error: decode}}
- {name: a JSON string, call: string, wire: [{request: GET /string, json: "a\n"}], gives: {value: "a\n"}}
- {name: text where a JSON string was declared, call: string, wire: [{request: GET /string, type: text/plain, text: "1.50"}], gives: {value: "1.50"}}
- {name: JSON labelled as text, call: get_note, wire: [{request: GET /note, type: text/plain, text: '{"text": "a"}'}], gives: {value: {text: a}}}
- name: a body that does not fit is within reach
  call: get_note
  wire: [{request: GET /note, type: text/html, text: <p>Sign in}]
  gives: {error: decode, body: <p>Sign in}
- {name: a declared error, call: get_note, wire: [{request: GET /note, status: 404, json: {message: gone}}], gives: {error: api, status: 404, body: {message: gone}}}
- name: the status and the headers of a success
  call: get_note
  head: true
  wire: [{request: GET /note, status: 203, headers: {ETag: v1}, json: {text: a}}]
  gives: {value: {text: a}, status: 203, etag: v1}

# Headers
- {name: JSON is asked for, call: get_note, wire: [{request: GET /note, has: {accept: application/json}, json: &a {text: a}}], gives: {value: *a}}
- {name: the document's Accept, call: versioned, wire: [{request: GET /versioned, has: {accept: application/vnd.wire+json;version=2}, json: *a}], gives: {value: *a}}
- name: the client's Accept, and a call's own headers
  call: get_note
  client: {headers: {Accept: application/x+json, X-A: client, X-B: client}, token: t}
  options: {headers: {x-b: call, Authorization: Own}}
  wire: [{request: GET /note, has: {accept: application/x+json, x-a: client, x-b: call, authorization: Own}, json: *a}]
  gives: {value: *a}

# Streams
- name: events, cut anywhere
  call: chat_stream
  body: {prompt: hi}
  wire:
    - request: POST /chat
      has: {accept: text/event-stream}
      sent_json: {prompt: hi, stream: true}
      type: text/event-stream; charset=utf-8
      chunks: ["\uFEFF: ping\r\n\r\nda", "ta: {\"n\":\r", "\ndata:1}\r\n", "\r\nevent: tick\nid: 7\ndata: {\"n\": 2, \"id\": \"é\u2028\"}\r\r", "data: [DONE]\n\ndata: {\"n\": 3}\n\n"]
  gives: {items: [{n: 1}, {n: 2, id: "é\u2028"}], event: tick, id: "7"}
- name: an event arrives while the stream is open
  call: chat_stream
  body: {}
  take: 1
  wire: [{request: POST /chat, type: text/event-stream, chunks: ["data: {\"n\": 1}\n\n"], hold: true}]
  gives: {items: [{n: 1}], event: message}
- name: a stream that is cut short is an error
  call: chat_stream
  body: {}
  wire: [{request: POST /chat, type: text/event-stream, chunks: ["data: {\"n\": 1}\n\ndata: {\"n"]}]
  gives: {items: [{n: 1}], error: decode, body: '{"n'}
- name: a stream that falls silent times out
  call: chat_stream
  body: {}
  options: {timeout: 1500}
  wire: [{request: POST /chat, type: text/event-stream, chunks: ["data: {\"n\": 1}\n\n"], hold: true}]
  gives: {items: [{n: 1}], error: timeout}
- {name: a server that does not stream, call: chat_stream, body: {}, wire: [{request: POST /chat, type: application/json, text: "{\n\"n\": 1\n}"}], gives: {items: [{n: 1}]}}
- {name: a stream that fails to start, call: chat_stream, body: {}, wire: [{request: POST /chat, status: 400, json: [1]}], gives: {error: api, status: 400, body: [1]}}
- name: whole events
  call: events_stream
  wire: [{request: GET /events, type: text/event-stream, chunks: ["event: a\nid: 1\ndata: {\"n\": 1}\n\n", "data: {\"n\": 2}"]}]
  gives: {items: [{event: a, id: "1", data: {n: 1}}, {event: message, id: "1", data: {n: 2}}], event: message, id: "1"}
- {name: lines, call: lines_stream, wire: [{request: GET /lines, type: application/jsonl, chunks: ["{\"n\": 1}\n\n{\"n", "\": 2}"]}], gives: {items: [{n: 1}, {n: 2}]}}
- name: a download arrives while it is open
  call: speech_stream_bytes
  take: 1
  wire: [{request: GET /speech, type: audio/mpeg, chunks: [a], hold: true}]
  gives: {bytes: [97]}

# Pagination
- name: by cursor, through an empty page
  call: by_cursor_iter
  params: {limit: 2}
  wire:
    - {request: "GET /by-cursor?limit=2", json: {data: [{n: 1}], meta: {next_cursor: a&}}}
    - {request: "GET /by-cursor?cursor=a%26&limit=2", json: {data: [], meta: {next_cursor: b}}}
    - {request: "GET /by-cursor?cursor=b&limit=2", json: {data: [{n: 2}], meta: {next_cursor: null}}}
  gives: &two {items: [{n: 1}, {n: 2}]}
- name: a page is fetched only when it is needed
  call: by_cursor_iter
  params: {}
  take: 1
  wire: [{request: GET /by-cursor, json: {data: [{n: 1}], meta: {next_cursor: a}}}]
  gives: {items: [{n: 1}]}
- name: a cursor that comes again ends the list
  call: by_cursor_iter
  params: {}
  wire:
    - {request: GET /by-cursor, json: {data: [{n: 1}], meta: {next_cursor: a}}}
    - {request: "GET /by-cursor?cursor=a", json: {data: [{n: 2}], meta: {next_cursor: a}}}
  gives: *two
- name: by a cursor in the body
  call: search_iter
  body: {q: x}
  wire:
    - {request: POST /by-cursor, sent_json: {q: x}, json: {data: [{n: 1}], meta: {next_cursor: a}}}
    - {request: POST /by-cursor, sent_json: {q: x, from: a}, json: {data: [{n: 2}]}}
  gives: *two
- name: by the id of the last item
  call: by_id_iter
  params: {}
  wire:
    - {request: GET /by-id, json: {data: [{n: 1, id: a}], has_more: true}}
    - {request: "GET /by-id?starting_after=a", json: {data: [{n: 2, id: b}], has_more: false}}
  gives: {items: [{n: 1, id: a}, {n: 2, id: b}]}
- name: by offset, from the caller's, up to the total
  call: by_offset_iter
  params: {offset: 5, limit: 9}
  wire:
    - {request: "GET /by-offset?offset=5&limit=9", json: {data: [{n: 1}], total: 7}}
    - {request: "GET /by-offset?offset=6&limit=9", json: {data: [{n: 2}], total: 7}}
  gives: *two
- name: a server that ignores the offset
  call: by_offset_iter
  params: {}
  wire: [{request: GET /by-offset, json: {data: [{n: 1}]}}, {request: "GET /by-offset?offset=1", json: {data: [{n: 1}]}}]
  gives: {items: [{n: 1}], error: decode, body: {data: [{n: 1}]}}
- name: by page, from 0, up to an empty one
  call: by_page_iter
  params: {}
  wire:
    - {request: GET /by-page, json: {data: [{n: 1}]}}
    - {request: "GET /by-page?page=1", json: {data: [{n: 2}]}}
    - {request: "GET /by-page?page=2", json: {data: null}}
  gives: *two
- name: by Link, with credentials only at home
  call: by_link_iter
  client: {query_key: k, session: s}
  wire:
    - {request: "GET /by-link?api_key=k", headers: {Link: '<x>; rel="prev", <by-link?p=2,3>; title=a; rel="last next"'}, json: [{n: 1}]}
    - {request: "GET /by-link?p=2,3&api_key=k", has: {cookie: sid=s}, headers: {Link: <$OTHER/more>; rel=next}, json: [{n: 2}]}
    - {request: other GET /more, has: {cookie: null}, headers: {Link: <x>; rel="prev"}, json: []}
  gives: *two
- name: by URL, until a page fails
  call: by_url_iter
  wire: [{request: GET /by-url, json: {results: [{n: 1}], next: "$URL/by-url?p=2"}}, {request: "GET /by-url?p=2", status: 403, text: no}]
  gives: {items: [{n: 1}], error: api, status: 403, body: "no"}

# Retries and timeouts
- name: a lost connection and a 503 are retried
  call: get_note
  wire: [{request: GET /note, drop: true}, {request: GET /note, status: 503, headers: {Retry-After: "Wed, 21 Oct 2015 07:28:00 GMT"}}, {request: GET /note, json: *a}]
  gives: {value: *a}
- name: retries run out
  call: get_note
  options: {max_retries: 1}
  wire: [{request: GET /note, status: 502}, {request: GET /note, status: 504}]
  gives: {error: api, status: 504, body: ""}
- {name: a long Retry-After is not waited for, call: get_note, wire: [{request: GET /note, status: 429, headers: {Retry-After: "3600"}}], gives: {error: api, status: 429, body: ""}}
- {name: nor is a far date, call: get_note, wire: [{request: GET /note, status: 503, headers: {Retry-After: "Fri, 01 Jan 2100 00:00:00 GMT"}}], gives: {error: api, status: 503, body: ""}}
- {name: a 500 is not retried, call: get_note, wire: [{request: GET /note, status: 500}], gives: {error: api, status: 500, body: ""}}
- {name: a POST is not repeated, call: add_note, body: *a, wire: [{request: POST /note, status: 503, headers: *now}], gives: {error: api, status: 503, body: ""}}
- {name: nor after a lost connection, call: add_note, body: *a, wire: [{request: POST /note, drop: true}], gives: {error: connection}}
- name: a POST that was refused is repeated
  call: add_note
  body: *a
  wire: [{request: POST /note, status: 429, headers: *now}, &added {request: POST /note, sent_json: *a, status: 204}]
  gives: {value: null}
- name: so is one with an idempotency key
  call: add_note
  body: *a
  options: {headers: {Idempotency-Key: k}}
  wire: [{request: POST /note, status: 503, headers: *now}, {<<: *added, has: {idempotency-key: k}}]
  gives: {value: null}
- {name: a silent server, call: get_note, options: {timeout: 1500, max_retries: 0}, wire: [{request: GET /note, drop: true, hold: true}], gives: {error: timeout}}

# Credentials
- {name: basic, call: get_note, client: {login: {user: me, password: "pä:ss"}}, wire: [{request: GET /note, has: {authorization: Basic bWU6cMOkOnNz}, json: *a}], gives: {value: *a}}
- {name: half a set is not sent, call: get_note, client: {query_key: k}, wire: [{request: GET /note, json: *a}], gives: {value: *a}}
- name: a callback is asked before each request
  call: get_note
  client: {token: {callback: t}}
  wire:
    - {request: GET /note, has: {authorization: Bearer t1}, status: 429, headers: *now}
    - {request: GET /note, has: {authorization: Bearer t2}, json: *a}
  gives: {value: *a}
- name: an OAuth token is kept until it is refused
  call: get_note
  client: {oauth: {id: me, secret: "a:b", scopes: [x, y]}}
  repeat: 3
  wire:
    - request: POST /token
      has: {authorization: Basic bWU6YSUzQWI=}
      sent_text: grant_type=client_credentials&scope=x%20y
      json: {access_token: one, expires_in: 3600}
    - &first_token {request: GET /note, has: {authorization: Bearer one}, json: *a}
    - *first_token
    - {<<: *first_token, status: 401}
    - {request: POST /token, json: {access_token: two}}
    - &second_token {request: GET /note, has: {authorization: Bearer two}, json: *a}
  gives: {value: *a}
- name: or until it expires
  call: get_note
  client: {oauth: {id: me, secret: s, in_body: true}}
  repeat: 2
  wire:
    - request: POST /token
      has: {authorization: null}
      sent_text: grant_type=client_credentials&client_id=me&client_secret=s
      json: {access_token: one, expires_in: 0.000001}
    - *first_token
    - {request: POST /token, json: {access_token: two}}
    - *second_token
  gives: {value: *a}
- name: a token's endpoint is not followed elsewhere
  call: get_note
  client: {oauth: {id: me, secret: s, in_body: true}}
  wire: [{request: POST /token, status: 307, headers: {Location: $OTHER/token}}]
  gives: {error: api, status: 307, body: ""}
- name: no secret follows a redirect to another origin, or back
  call: get_note
  client: {key: k, headers: {X-Own: secret}}
  wire:
    - {request: GET /note, status: 301, headers: {Location: moved}}
    - {request: GET /moved, has: {x-key: k, x-own: secret}, status: 302, headers: {Location: $OTHER/file}}
    - {request: other GET /file, has: {x-key: null, x-own: null, accept: application/json}, status: 307, headers: {Location: $URL/back}}
    - {request: GET /back, has: {x-key: null}, json: *a}
  gives: {value: *a}
- name: a 302 keeps a PUT, and at home its cookie
  call: put_note
  client: {query_key: k, session: s}
  body: *a
  wire:
    - {request: "PUT /note?api_key=k", status: 302, headers: {Location: there}}
    - {request: PUT /there, has: {cookie: sid=s}, sent_json: *a, status: 204}
  gives: {value: null}
- name: a 307 keeps the body, and a 303 does not
  call: add_note
  body: *a
  wire:
    - {request: POST /note, status: 307, headers: {Location: there}}
    - {request: POST /there, sent_json: *a, status: 303, headers: {Location: done}}
    - {request: GET /done, sent_text: "", status: 204}
  gives: {value: null}
