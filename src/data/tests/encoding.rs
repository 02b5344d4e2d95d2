use encoding_rs::{GBK, ISO_2022_JP, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};

use super::*;

fn decoded(bytes: &[u8], encoding: Option<&'static Encoding>) -> String {
    let mut warnings = Vec::new();
    let source = decode("a", bytes.to_vec(), &Options { encoding, ..Options::default() }, &mut warnings);
    outcome(source.map(|source| source.text), &warnings)
}

#[test]
fn unicode_is_read_in_every_form_whatever_the_setting() {
    for text in ["a", "title: é 😀\r\nb\n", "一个中文的标题，没有别的。\n", "Привет мир\n"]
    {
        for written in [text.to_owned(), format!("\u{feff}{text}")] {
            for bytes in [
                written.as_bytes().to_vec(),
                written.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                written.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                written.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                written.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ] {
                assert_eq!(decoded(&bytes, Some(GBK)), text, "{bytes:?}");
                assert!(!is_binary(&bytes), "{bytes:?}");
            }
        }
    }
}

#[test]
fn utf8_is_not_copied() {
    let bytes = "é\n".as_bytes().to_vec();
    let address = bytes.as_ptr();
    assert_eq!(decode("a", bytes, &Options::default(), &mut Vec::new()).unwrap().text.as_ptr(), address);
}

#[test]
fn a_code_page_is_named_or_else_guessed_with_a_warning() {
    for (encoding, line) in [
        (WINDOWS_1252, "été à Paris, “CAFÉ” – 5 €"),
        (WINDOWS_1251, "Ні, це звичайний текст українською мовою"),
        (GBK, "这是一篇关于静态网站的文章，内容很简单。"),
        (SHIFT_JIS, "これは静的サイトについての記事です。"),
    ] {
        let text = format!("first\n> {line}");
        let bytes = encoding.encode(&text).0;
        assert!(!is_binary(&bytes));
        assert_eq!(decoded(&bytes, Some(encoding)), text);
        let warning =
            format!("warning 2:3 this file is not UTF-8; it is read as {}, a guess", encoding.name());
        assert_eq!(decoded(&bytes, None), format!("{text} {warning}"));
    }
    assert_eq!(decoded(&ISO_2022_JP.encode("記事").0, Some(ISO_2022_JP)), "記事");
}

#[test]
fn damaged_text_is_refused() {
    let not_utf8 = "error 2:4 the byte 0xE9 is not valid in this UTF-8 file";
    for (bytes, encoding, expected) in [
        (&b"\xc3\xa9t\xc3\xa9\ncaf\xe9 au lait"[..], None, not_utf8),
        (b"\xc3\xa0\ncaf\xe9 th\xe9 \xe0", Some(WINDOWS_1252), not_utf8),
        (b"\xef\xbb\xbfa\ncaf\xe9", None, not_utf8),
        (b"a\ncaf\xe9", Some(UTF_8), not_utf8),
        (
            b"a\n\x82\xa0\x82",
            Some(SHIFT_JIS),
            "error 2:2 this file is neither valid UTF-8 nor valid Shift_JIS",
        ),
        (b"\xff\xfea\0\n\0b\0c", None, "error 2:2 this UTF-16 file ends in the middle of a character"),
        (b"a\0\n\0b\0c", None, "error 2:2 this UTF-16 file ends in the middle of a character"),
        (b"\xff\xfea\0\x3d\xd8b\0", None, "error 1:2 this UTF-16 file has an invalid character"),
        (
            b"a first line in UTF-8\nb\0\n\0",
            None,
            "error 2:2 this file holds a zero byte, which text does not",
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "error 1:1 this file is binary, not text"),
    ] {
        assert_eq!(decoded(bytes, encoding), expected);
    }
}

#[test]
fn binary_files_are_told_from_text() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..600).map(|_| random.u8(1..)).collect();
    for bytes in [
        &b"GIF89a\x01\0\x01\0\x80\0\0"[..],
        b"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\0",
        b"PK\x03\x04\x14\0\0\0",
        b"\0\x01\0\0\0\x0e\0\x80",
        b"\0asm\x01\0\0\0",
        b"%PDF-1.4\n",
        &[0; 64],
        &noise,
    ] {
        assert!(is_binary(bytes), "{bytes:?}");
    }
    for bytes in [&b""[..], b"\x1b[1mbold\x07\x0c", b"caf\xe9\r\n\x1a"] {
        assert!(!is_binary(bytes), "{bytes:?}");
    }
}

#[test]
fn encodings_go_by_their_common_names() {
    for (encoding, labels) in [
        (WINDOWS_1252, &["cp1252", "CP-1252", "Windows 1252", "latin1", "Latin-1", "ISO_8859_1"][..]),
        (SHIFT_JIS, &["shift-jis", "Shift JIS", "sjis", "cp932"]),
        (GBK, &["gbk", "GB2312", "cp936"]),
        (UTF_8, &["utf8", "utf-8-sig"]),
    ] {
        labels.iter().for_each(|label| assert_eq!(encoding_named(label).unwrap(), encoding, "{label}"));
    }
    for label in ["", "cp437", "ansi", "iso-2022-kr", "x-user-defined"] {
        assert_eq!(encoding_named(label).unwrap_err().message(), format!("unknown encoding `{label}`"));
    }
}
