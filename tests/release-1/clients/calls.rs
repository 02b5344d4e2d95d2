//! Makes the calls whose requests tests/it/clients/calls.rs expects.

use api_client::models::{self, Country, GetStatusResult, Pet, UserInfo, ZooOutcome};
use api_client::operations::{FindFilesParams, GetStatusError};
use api_client::{Client, Error, FileUpload};

fn texts(items: [&str; 2]) -> Vec<String> {
    items.map(String::from).into()
}

async fn failure(client: &Client, code: u16) -> GetStatusError {
    let Err(Error::Api(error)) = client.get_status(code.into()).await else { panic!("{code} is an error") };
    assert_eq!(error.status, code);
    error.detail.unwrap()
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).unwrap();
    let client = Client::new(&url).with_token("secret").with_login("me", "pä:ss");

    let params = FindFilesParams {
        tag: Some(texts(["a", "b,c"])),
        ids: Some(vec![1, 2]),
        words: Some(texts(["a", "b"])),
        pipes: Some(texts(["a", "b"])),
        filter: Some([("k".into(), "v".into())].into()),
        r#where: Some(vec![1]),
        r#type: Some(Country::No),
        all: Some(true),
        x_trace: Some("t".into()),
        theme: Some("dark".into()),
        ..FindFilesParams::new("x&y=z +")
    };
    assert_eq!(client.find_files("a/b c?é", 7, &params).await?.headers["x-trace"], "t");
    Client::new(&url).with_key("k&").with_session("s").find_files("n", 1, &FindFilesParams::new("")).await?;
    client.get_styles_by_label_by_matrix(&texts(["a", "b"]), &[1, 2]).await?;

    let user = UserInfo {
        class: Some("c".into()),
        field_2fa: Some(true),
        plus_1: Some(1),
        minus_1: Some(2),
        bio: Some(None),
        additional_properties: [("extra".into(), 3)].into(),
        ..UserInfo::new("me", Country::No)
    };
    assert_eq!(client.save_user(&user).await?, user);

    let zoo = client.save_zoo(&serde_json::from_str(&std::fs::read_to_string("zoo.json")?)?).await?;
    assert!(matches!(zoo.pets.unwrap()[..], [Pet::Dog(_), Pet::Cat(_)]));
    assert!(matches!(zoo.outcome, Some(Some(ZooOutcome::Result(_)))));

    assert_eq!(client.save_bytes(vec![0, 255]).await?, [0, 255]);
    assert_eq!(client.save_text(Some("é")).await?, "é");
    let meta = Some([("k".into(), "v".into())].into());
    client.send_form(&models::SendFormRequest { name: "a b&".into(), codes: Some(vec![1, 2]), meta }).await?;
    let file = FileUpload::new("a.txt", "content");
    client.upload(&models::UploadRequest { file, more: None, note: Some("hello".into()) }).await?;

    assert_eq!(client.get_status(204).await?, None);
    assert_eq!(failure(&client, 404).await, GetStatusError::Status404(models::Result::new("status", 404)));
    assert_eq!(failure(&client, 418).await, GetStatusError::Status4xx(models::Error::new("status")));
    assert!(matches!(failure(&client, 500).await, GetStatusError::Other(_)));
    assert!(matches!(client.get_status(201).await?, Some(GetStatusResult::Result(_))));

    assert!(matches!(client.find_files("..", 1, &params).await, Err(Error::Request(_))));
    Ok(())
}
