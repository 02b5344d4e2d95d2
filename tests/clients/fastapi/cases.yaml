# Calls to app.py, in the form of ../wire/cases.yaml.
- name: a tagged union whose tags are left to the client
  call: add_visit
  body: {id: &id 123e4567-e89b-12d3-a456-426614174000, at: &at "2020-01-02T03:04:05Z", day: "2020-01-02", pets: [{loud: true}, {lives: 9}]}
  gives: {value: {id: *id, at: *at, day: "2020-01-02", pets: [{kind: dog, loud: true}, {kind: cat, lives: 9}]}}
  shows: {python: ["[Dog(", " Cat("], rust: ["[Dog(", " Cat("], typescript: ["at: 2020"]}
- {name: parameters, call: get_day, path: [a b/é], params: {at: *at, tag: [x, "y&z"]}, gives: {value: [a b/é, Thursday, x, "y&z"]}}
- {name: files, call: upload, body: {files: ["file:a", "file:b"], note: é, cover: "file:c"}, gives: {value: [é, "file:a", "file:b", "file:c"]}}
- {name: an image, call: picture, gives: {bytes: &png [137, 80, 78, 71, 255]}}
- {name: a download, call: picture_stream_bytes, gives: {bytes: *png}}
- name: events
  call: events_stream
  gives: {items: [{kind: cat, lives: 9}, {kind: cat, lives: 8}], event: message}
  shows: {python: [Cat], rust: [Cat]}
- name: lines
  call: lines_stream
  gives: {items: [{kind: dog, loud: true}, {kind: dog, loud: false}]}
  shows: {python: [Dog], rust: [Dog]}
- {name: pages, call: numbers_iter, params: {}, gives: {items: [0, 1, 2, 3, 4]}}
- {name: a key, call: secret, client: {key: made-up}, gives: {value: open}}
- {name: a wrong key, call: secret, client: {key: other}, gives: {error: api, status: 403, body: {detail: wrong key}}}
