//! Any text as a legal name.

use std::sync::LazyLock;

use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use super::Language;

const RUST: &str = "abstract as async await become box break const continue do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static struct \
    trait true try type typeof unsafe unsized use virtual where while yield";
/// These have no raw form.
const RUST_PATHS: &str = "crate self Self super";
const PYTHON: &str = "False None True __debug__ and as assert async await break class continue def del elif \
    else except finally for from global if import in is lambda nonlocal not or pass raise return self try \
    while with yield";
const TYPESCRIPT: &str = "arguments await break case catch class const continue debugger default delete do \
    else enum eval export extends false finally for function if implements import in instanceof interface \
    let new null package private protected public return static super switch this throw true try typeof \
    undefined var void while with yield";
const GO: &str = "break case chan const continue default defer else fallthrough for func go goto if import \
    interface map package range return select struct switch type var";
const JAVA: &str = "abstract assert boolean break byte case catch char class const continue default do \
    double else enum extends false final finally float for goto if implements import instanceof int \
    interface long native new null package permits private protected public record return sealed short \
    static strictfp super switch synchronized this throw throws transient true try var void volatile while \
    yield";
/// With the macros that GCC and the usual headers define.
const C: &str = "EOF NULL alignas alignof asm auto bool break case char const constexpr continue default do \
    double else enum errno extern false float for goto if inline int linux long nullptr register restrict \
    return short signed sizeof static static_assert stderr stdin stdout struct switch thread_local true \
    typedef typeof typeof_unqual union unix unsigned void volatile while";
/// With the variables that Bash does not let a script set.
const SHELL: &str = "BASHOPTS BASH_VERSINFO EUID PPID SHELLOPTS UID case coproc do done elif else esac fi \
    for function if in select then time until while";

pub(super) fn identifier(text: &str, language: Language) -> String {
    let mut name = String::with_capacity(text.len());
    // Python compares names in this form.
    let mut characters = text.nfkc().peekable();
    while let Some(c) = characters.next() {
        let is_sign = name.is_empty() && characters.peek().is_some_and(char::is_ascii_digit);
        match c {
            '+' if is_sign => name.push_str("plus_"),
            '-' if is_sign => name.push_str("minus_"),
            _ if c.is_ascii_alphanumeric() => name.push(c),
            _ if c.is_ascii() || c.is_whitespace() => name.push('_'),
            _ if language != Language::Shell && is_portable_letter(c) => name.push(c),
            _ => name.push_str(&format!("u{:04x}", u32::from(c))),
        }
    }
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    }
    if name.is_empty() || name == "_" {
        return "unnamed".to_owned();
    }
    let is_in = |words: &str| words.split(' ').any(|word| word == name);
    let is_reserved = match language {
        Language::Rust if is_in(RUST) => return format!("r#{name}"),
        Language::C if belongs_to_c_compiler(&name) => return format!("x{name}"),
        Language::Rust => is_in(RUST_PATHS),
        Language::Python => is_in(PYTHON),
        Language::TypeScript => is_in(TYPESCRIPT),
        Language::Go => is_in(GO),
        Language::Java => is_in(JAVA),
        Language::C => is_in(C),
        Language::Shell => is_in(SHELL),
    };
    if is_reserved { name + "_" } else { name }
}

/// Compilers differ in their version of Unicode, so only long-standing letters are kept.
fn is_portable_letter(c: char) -> bool {
    static LETTER: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"[\p{L}&&\p{XID_Start}&&\p{Age:5.0}&&\x{80}-\x{ffff}]").ok());
    LETTER.as_ref().is_some_and(|letter| letter.is_match(c.encode_utf8(&mut [0; 4])))
}

fn belongs_to_c_compiler(name: &str) -> bool {
    name.strip_prefix('_').is_some_and(|rest| rest.starts_with(|c: char| c == '_' || c.is_ascii_uppercase()))
}
