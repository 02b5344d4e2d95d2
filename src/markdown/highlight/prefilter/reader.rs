//! Reads as much of Oniguruma's syntax as tells how an expression can start.

use super::{CHARACTERS, DIGITS, LOWER, OTHER, SPACES, Set, Start, UPPER, WORD, range, slot};

const LETTERS: Set = UPPER | LOWER;
const HEX: Set = DIGITS | range(b'a', b'f') | range(b'A', b'F');
/// Groups and classes may nest this deep.
const DEEPEST: usize = 64;

pub(super) fn read(regex: &str) -> Option<Start> {
    let mut reader = Reader { rest: regex.as_bytes(), depth: 0, is_extended: false, ignores_case: false };
    reader.alternatives().filter(|_| reader.rest.is_empty())
}

/// Each method gives `None` for syntax that it does not know.
struct Reader<'r> {
    rest: &'r [u8],
    depth: usize,
    is_extended: bool,
    ignores_case: bool,
}

impl<'r> Reader<'r> {
    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn take(&mut self, start: &[u8]) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    /// The text before the next `end`, which is taken too.
    fn until(&mut self, end: u8) -> Option<&'r [u8]> {
        let (text, rest) = self.rest.split_at(memchr::memchr(end, self.rest)?);
        self.rest = &rest[1..];
        Some(text)
    }

    fn skip_comments(&mut self) {
        loop {
            match self.rest {
                [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] if self.is_extended => self.rest = rest,
                [b'#', ..] if self.is_extended => self.rest = self.until(b'\n').map_or(&[], |_| self.rest),
                _ => return,
            }
        }
    }

    fn alternatives(&mut self) -> Option<Start> {
        let mut all = self.sequence()?;
        while self.take(b"|") {
            all = all.or(self.sequence()?);
        }
        Some(all)
    }

    fn sequence(&mut self) -> Option<Start> {
        let mut all = Start::EMPTY;
        self.skip_comments();
        while !matches!(self.rest, [] | [b'|' | b')', ..]) {
            let item = self.item()?;
            all = all.then(if self.is_optional() { item.or(Start::EMPTY) } else { item });
        }
        Some(all)
    }

    /// Takes the quantifiers of an item, and says whether it may be left out.
    fn is_optional(&mut self) -> bool {
        let mut is_optional = false;
        loop {
            self.skip_comments();
            let count = |rest: &[u8]| rest.iter().take_while(|byte| b"0123456789,".contains(byte)).count();
            match self.rest {
                [b'+', b'?', rest @ ..] | [b'+', rest @ ..] => self.rest = rest,
                [b'?' | b'*', rest @ ..] => (is_optional, self.rest) = (true, rest),
                [b'{', rest @ ..]
                    if rest.get(count(rest)) == Some(&b'}')
                        && rest[..count(rest)].iter().any(u8::is_ascii_digit) =>
                {
                    is_optional |= b"0,".contains(&rest[0]);
                    self.until(b'}');
                }
                _ => return is_optional,
            }
        }
    }

    fn item(&mut self) -> Option<Start> {
        let set = match self.next()? {
            b'(' => return self.group(),
            b'^' => return Some(Start::LINE_START),
            b'\\' if self.take(b"b") => return Some(Start::BOUNDARY),
            b'$' => return Some(Start::LINE_END),
            b'\\' if b"ABGZz".contains(self.rest.first()?) => return self.next().map(|_| Start::EMPTY),
            // What another group has matched, or that group again.
            b'\\' if self.take(b"k<") || self.take(b"g<") => {
                return self.until(b'>').map(|_| Start::UNKNOWN);
            }
            b'\\' if matches!(self.rest, [b'1'..=b'9', ..]) => {
                return self.next().map(|_| Start::UNKNOWN);
            }
            b'\\' => self.escape()?.set(),
            b'[' => self.class()?,
            b'.' => CHARACTERS,
            b'*' | b'+' | b'?' => return None,
            byte => self.literal(byte).set(),
        };
        let folded = || set | (set & UPPER) << 32 | (set & LOWER) >> 32 | 1 << OTHER;
        Some(Start::one_of(if self.ignores_case { folded() } else { set }))
    }

    fn literal(&mut self, byte: u8) -> Member {
        while let [0x80..0xc0, rest @ ..] = self.rest {
            self.rest = rest;
        }
        Member::One(byte)
    }

    fn group(&mut self) -> Option<Start> {
        let outer = (self.depth, self.is_extended, self.ignores_case);
        self.depth = Some(self.depth + 1).filter(|depth| *depth < DEEPEST)?;
        let kinds: [&[u8]; 5] = [b"?=", b"?!", b"?<=", b"?<!", b"?>"];
        let kind = kinds.into_iter().find(|kind| self.take(kind));
        let mut has_end = true;
        if kind.is_none() && self.take(b"?<") {
            self.until(b'>')?;
        } else if kind.is_none() && self.take(b"?") {
            has_end = self.flags()?;
        }
        let inner = self.alternatives()?;
        (self.depth, self.is_extended, self.ignores_case) = outer;
        (!has_end || self.take(b")")).then_some(match kind {
            Some(b"?=") => inner.looking_ahead(),
            Some(b"?>") | None => inner,
            Some(_) => Start::EMPTY,
        })
    }

    /// Reads the flags of `(?x:` or `(?x)`. It gives false for the second, which holds to the end of the group around it.
    fn flags(&mut self) -> Option<bool> {
        let mut is_on = true;
        loop {
            match self.next()? {
                b'-' => is_on = false,
                b'x' => self.is_extended = is_on,
                b'i' => self.ignores_case = is_on,
                b'm' => {}
                end @ (b':' | b')') => return Some(end == b':'),
                _ => return None,
            }
        }
    }

    /// What follows a `[`. The set is exact for ASCII, so that it can be negated.
    fn class(&mut self) -> Option<Set> {
        self.depth = Some(self.depth + 1).filter(|depth| *depth < DEEPEST)?;
        let (is_negated, mut set) = (self.take(b"^"), 0);
        while set == 0 || !self.take(b"]") {
            set |= match (self.member()?, self.rest) {
                (Member::One(first), [b'-', next, ..]) if *next != b']' => {
                    let Member::One(last) = self.next().and_then(|_| self.member())? else { return None };
                    let ascii = if first < 128 { range(first, last.min(127)) } else { 0 };
                    ascii & CHARACTERS | 1 << slot(Some(&first)) | 1 << slot(Some(&last))
                }
                (member, _) => member.set(),
            };
        }
        self.depth -= 1;
        Some(if is_negated { negated(set) } else { set })
    }

    fn member(&mut self) -> Option<Member> {
        match self.next()? {
            b'[' if self.take(b":") => named(self.until(b']')?.strip_suffix(b":")?).map(Member::Many),
            b'[' => self.class().map(Member::Many),
            b'&' if self.rest.starts_with(b"&") => None,
            b'\\' => self.escape(),
            byte => Some(self.literal(byte)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Option<Member> {
        let sign = self.next()?;
        let name = match sign {
            b'd' | b'D' => &b"digit"[..],
            b'w' | b'W' => b"word",
            b's' | b'S' => b"space",
            b'h' | b'H' => b"xdigit",
            b'p' | b'P' if self.take(b"{") => self.until(b'}')?,
            b'x' => return self.code().map(Member::One),
            _ if let Some(at) = memchr::memchr(sign, b"tnvfr") => return Some(Member::One(b'\t' + at as u8)),
            _ => return (!sign.is_ascii_alphanumeric()).then(|| self.literal(sign)),
        };
        named(name).map(|set| Member::Many(if sign.is_ascii_uppercase() { negated(set) } else { set }))
    }

    /// The character of `\x41` or `\x{41}`.
    fn code(&mut self) -> Option<u8> {
        let digits = if self.take(b"{") { self.until(b'}')? } else { self.rest.split_off(..2)? };
        let code = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
        Some(u8::try_from(code).unwrap_or(u8::MAX))
    }
}

/// A part of a class.
enum Member {
    /// A character, or any byte above 127 for one beyond ASCII.
    One(u8),
    Many(Set),
}

impl Member {
    fn set(self) -> Set {
        match self {
            Self::One(byte) => 1 << slot(Some(&byte)),
            Self::Many(set) => set,
        }
    }
}

fn negated(set: Set) -> Set {
    !set & CHARACTERS | 1 << OTHER
}

/// A class of POSIX or of Unicode.
fn named(name: &[u8]) -> Option<Set> {
    let ascii = match &name.to_ascii_lowercase()[..] {
        b"alpha" | b"l" | b"letter" | b"xid_start" | b"id_start" => LETTERS,
        b"upper" | b"lu" => UPPER,
        b"lower" | b"ll" => LOWER,
        b"digit" | b"n" | b"nd" => DIGITS,
        b"xdigit" => HEX,
        b"alnum" => LETTERS | DIGITS,
        b"word" | b"xid_continue" | b"id_continue" => WORD,
        b"space" => SPACES,
        b"blank" => 1 << b' ' | 1 << b'\t',
        b"pc" => 1 << b'_',
        b"lt" | b"lm" | b"lo" | b"nl" | b"no" | b"m" | b"mn" | b"mc" | b"cf" => 0,
        _ => return None,
    };
    Some(ascii | 1 << OTHER)
}
