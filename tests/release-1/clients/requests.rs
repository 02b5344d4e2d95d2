//! The requests that each caller must send.

use serde_json::{Value, json};

use super::server::Request;
use crate::support::assert_has;

pub fn assert_requests(requests: &[Request]) {
    let [find, keyed, styles, user, zoo, bytes, text, form, upload, statuses @ ..] = requests else {
        panic!("only {} requests", requests.len())
    };
    assert_eq!(
        find.line,
        "GET /users/a%2Fb%20c%3F%C3%A9/files/7?q=x%26y%3Dz%20%2B&tag=a&tag=b%2Cc&ids=1,2&words=a%20b\
         &pipes=a%7Cb&filter%5Bk%5D=v&where=%5B1%5D&type=NO&all=true"
    );
    assert_eq!([&find.headers["authorization"], &find.headers["cookie"]], ["Bearer secret", "theme=dark"]);
    assert_eq!([&keyed.line, &keyed.headers["cookie"]], ["GET /users/n/files/1?q=&api_key=k%26", "sid=s"]);
    assert_eq!(styles.line, "GET /styles/.a.b/;matrix=1,2");
    assert_eq!(styles.headers["authorization"], "Basic bWU6cMOkOnNz");

    let parsed = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    assert_eq!([&user.line, &user.headers["content-type"]], ["POST /mirror/user", "application/json"]);
    assert_eq!(
        parsed(user.text()),
        json!({"self": "me", "type": "NO", "class": "c", "2fa": true, "+1": 1, "-1": 2, "bio": null, "extra": 3})
    );
    assert_eq!(parsed(zoo.text()), parsed(include_str!("zoo.json").to_owned()));
    assert_eq!(bytes.body, [0, 255]);
    assert_eq!([&text.text(), &text.headers["content-type"]], ["é", "text/plain"]);
    assert_eq!(form.text(), "name=a%20b%26&codes=1,2&meta%5Bk%5D=v");
    assert!(!form.headers.contains_key("authorization"));
    assert_has(&upload.headers["content-type"], &["multipart/form-data; boundary="]);
    assert_has(
        &upload.text(),
        &["name=\"file\"; filename=\"a.txt\"", "\r\ncontent\r\n", "\"note\"\r\n\r\nhello"],
    );
    assert_eq!(upload.text().matches("form-data").count(), 2);
    assert_eq!(statuses.len(), 5);
}
