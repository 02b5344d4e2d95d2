//! Dates as their authors wrote them.

use std::fmt;

use jiff::civil::{self, DateTime, Time};
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::{Offset, TimeZone};

use crate::diagnostic::{Diagnostic, Result};

/// A day, perhaps with a time and an offset. It keeps the zone that it was written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    wall: DateTime,
    /// Seconds east of UTC. It is 0 when `has_offset` is false.
    offset: i32,
    has_time: bool,
    has_offset: bool,
}

impl Date {
    /// Reads `2020-02-19`, `2020/2/9`, `2020-02-19 19:27`, RFC 3339, RFC 2822, `Feb 19, 2020`, and
    /// what the `date` command prints.
    pub fn parse(text: &str) -> Result<Date> {
        let text = text.trim();
        if let Some(date) = Self::parse_year_first(text)
            .or_else(|| Self::parse_with_month_name(text))
            .or_else(|| Self::parse_words(text))
        {
            return Ok(date);
        }
        let numbers = text.split(|c: char| !c.is_ascii_digit()).take(3);
        let message = match numbers.map(str::parse).collect::<Result<Vec<u32>, _>>().as_deref() {
            Ok([1..=31, 1..=31, _]) => format!("the date `{text}` is ambiguous: day or month may come first"),
            _ => format!("cannot read `{text}` as a date"),
        };
        Err(Diagnostic::error(message).help("write the year first: 2020-02-19 or 2020-02-19 19:27:00 +02:00"))
    }

    fn parse_year_first(text: &str) -> Option<Date> {
        let mut rest = Digits(text);
        let year = rest.number(4, 4)?;
        let separator = rest.symbol("-/.")?;
        let month = rest.number(1, 2)?;
        rest.symbol("-/.").filter(|second| *second == separator)?;
        let day = civil::Date::new(year as i16, month as i8, rest.number(1, 2)? as i8).ok()?;
        let mut date = Date { wall: day.into(), offset: 0, has_time: false, has_offset: false };
        if rest.0.is_empty() {
            return Some(date);
        }
        rest.symbol("Tt ")?;
        (date.wall, date.has_time) = (day.to_datetime(rest.time()?), true);
        if !rest.0.is_empty() {
            (date.offset, date.has_offset) = (rest.offset()?, true);
        }
        Some(date)
    }

    fn parse_with_month_name(text: &str) -> Option<Date> {
        if let Ok(zoned) = jiff::fmt::rfc2822::parse(text) {
            return Some(Date {
                wall: zoned.datetime(),
                offset: zoned.offset().seconds(),
                has_time: true,
                has_offset: true,
            });
        }
        let formats = ["%B %d, %Y", "%b %d, %Y", "%B %d %Y", "%b %d %Y", "%d %B %Y", "%d %b %Y"];
        let day = formats.iter().find_map(|format| civil::Date::strptime(format, text).ok())?;
        (day.year() >= 1000).then(|| Date { wall: day.into(), offset: 0, has_time: false, has_offset: false })
    }

    /// Reads a month's name, a day, a year, a time and a zone in any order, after a weekday or not.
    fn parse_words(text: &str) -> Option<Date> {
        const MONTHS: &str =
            "january february march april may june july august september october november december";
        const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
        let position = |names: &str, word: &str| {
            names.split(' ').position(|name| word.len() >= 3 && name.starts_with(&word.to_ascii_lowercase()))
        };
        let (mut month, mut numbers, mut clock) = (None, Vec::new(), Vec::new());
        for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
            // `05-Mar-24` is one word, and so is the offset `-0700`.
            let has_month = word.split('-').any(|part| position(MONTHS, part).is_some());
            for part in word.split(|c| c == '-' && has_month).map(|part| part.trim_end_matches('.')) {
                let digits =
                    ["st", "nd", "rd", "th"].iter().find_map(|end| part.strip_suffix(end)).unwrap_or(part);
                match position(MONTHS, part) {
                    Some(found) if month.is_none() => month = Some(found + 1),
                    None if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                        numbers.push(digits)
                    }
                    None if position(WEEKDAYS, part).is_some() => {}
                    _ => clock.push(part),
                }
            }
        }
        let [day, year] = numbers[..] else { return None };
        // A year of two digits is Go's, from a format that always has a time.
        let century = if year.len() != 2 || clock.is_empty() {
            ""
        } else if year < "69" {
            "20"
        } else {
            "19"
        };
        Self::parse_year_first(format!("{century}{year}-{}-{day} {}", month?, clock.join(" ")).trim_end())
    }

    /// The moment `seconds` after the Unix epoch, as a clock in `zone` shows it.
    pub fn from_epoch(seconds: i64, zone: &TimeZone) -> Result<Date> {
        let moment = jiff::Timestamp::from_second(seconds).map_err(|_| {
            Diagnostic::error(format!("{seconds} seconds after 1970 is out of range for a date"))
        })?;
        Ok(Date {
            wall: zone.to_datetime(moment),
            offset: zone.to_offset(moment).seconds(),
            has_time: true,
            has_offset: true,
        })
    }

    /// Gives a date without an offset the one that `zone` had then.
    pub fn assume_zone(self, zone: &TimeZone) -> Date {
        match zone.to_zoned_datetime(self.wall) {
            Ok(zoned) if !self.has_offset => {
                // RFC 3339 has no place for the seconds that zones had before 1920 or so.
                Date { offset: zoned.offset().seconds() / 60 * 60, has_offset: true, ..self }
            }
            _ => self,
        }
    }

    /// Whether it has a time of day, but no offset.
    pub fn lacks_offset(self) -> bool {
        self.has_time && !self.has_offset
    }

    /// The same moment as a clock in `zone` shows it. A date without a time or an offset stays as it is.
    pub fn in_zone(self, zone: &TimeZone) -> Date {
        let moved =
            (self.has_time && self.has_offset).then(|| Date::from_epoch(self.instant().as_secs(), zone));
        moved.and_then(Result::ok).unwrap_or(self)
    }

    /// The time since the Unix epoch. A date without an offset counts as UTC.
    pub fn instant(self) -> jiff::SignedDuration {
        let since_epoch = self.wall.duration_since(civil::date(1970, 1, 1).into());
        since_epoch - jiff::SignedDuration::from_secs(self.offset.into())
    }

    /// Formats by a `strftime` pattern, with English names.
    pub fn format(self, pattern: &str) -> Result<String> {
        if let Some(text) = self.format_digits(pattern) {
            return Ok(text);
        }
        let mut parts = BrokenDownTime::from(self.wall);
        // A date keeps its offset and not its zone, so that is all the name there is.
        let zone = if self.offset == 0 { "UTC" } else { "%:z" };
        let named = pattern
            .contains("%Z")
            .then(|| Vec::from_iter(pattern.split("%%").map(|part| part.replace("%Z", zone))).join("%%"));
        parts.set_offset(Offset::from_seconds(self.offset).ok());
        parts
            .to_string_with_config(
                &Config::new().custom(PosixCustom::new()),
                named.as_deref().unwrap_or(pattern),
            )
            .map_err(|error| Diagnostic::error(format!("cannot format a date as `{pattern}`: {error}")))
    }

    /// Formats by a pattern that has only the parts of ISO 8601, several times as fast as `strftime`.
    fn format_digits(self, pattern: &str) -> Option<String> {
        let (wall, mut out, mut bytes) = (self.wall, Vec::with_capacity(pattern.len() + 16), pattern.bytes());
        let pair = |number: i8| [b'0' + number as u8 / 10, b'0' + number as u8 % 10];
        while let Some(byte) = bytes.next() {
            if byte != b'%' {
                out.push(byte);
                continue;
            }
            let last = match bytes.next()? {
                b'Y' if wall.year() >= 1000 => {
                    out.extend(pair((wall.year() / 100) as i8));
                    (wall.year() % 100) as i8
                }
                b'm' => wall.month(),
                b'd' => wall.day(),
                b'H' => wall.hour(),
                b'M' => wall.minute(),
                b'S' => wall.second(),
                b':' if bytes.next()? == b'z' && self.offset % 60 == 0 && self.offset.abs() < 24 * 3600 => {
                    let [tens, ones] = pair((self.offset.abs() / 3600) as i8);
                    out.extend([if self.offset < 0 { b'-' } else { b'+' }, tens, ones, b':']);
                    (self.offset.abs() / 60 % 60) as i8
                }
                _ => return None,
            };
            out.extend(pair(last));
        }
        String::from_utf8(out).ok()
    }

    pub(super) fn to_bytes(self) -> [u8; 16] {
        let wall = self.wall;
        let mut bytes = [0; 16];
        bytes[..2].copy_from_slice(&wall.year().to_le_bytes());
        bytes[2..7].copy_from_slice(
            &[wall.month(), wall.day(), wall.hour(), wall.minute(), wall.second()].map(|n| n as u8),
        );
        bytes[7] = u8::from(self.has_time) | u8::from(self.has_offset) << 1;
        bytes[8..12].copy_from_slice(&wall.subsec_nanosecond().to_le_bytes());
        bytes[12..].copy_from_slice(&self.offset.to_le_bytes());
        bytes
    }

    pub(super) fn from_bytes(bytes: [u8; 16]) -> Option<Date> {
        let part = |at: usize| bytes[at] as i8;
        let word = |at: usize| i32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        let year = i16::from_le_bytes([bytes[0], bytes[1]]);
        let wall = DateTime::new(year, part(2), part(3), part(4), part(5), part(6), word(8)).ok()?;
        Some(Date { wall, offset: word(12), has_time: bytes[7] & 1 != 0, has_offset: bytes[7] & 2 != 0 })
    }
}

/// ISO 8601, with the parts that the date has.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.has_time {
            return write!(f, "{}", self.wall.date());
        }
        write!(f, "{}", self.wall)?;
        let (sign, minutes) = (if self.offset < 0 { '-' } else { '+' }, self.offset.unsigned_abs() / 60);
        match (self.has_offset, self.offset) {
            (false, _) => Ok(()),
            (true, 0) => f.write_str("Z"),
            (true, _) => write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60),
        }
    }
}

/// The unread rest of a date in digits.
struct Digits<'a>(&'a str);

impl Digits<'_> {
    fn number(&mut self, fewest: usize, most: usize) -> Option<i32> {
        let length = self.0.bytes().take(most).take_while(u8::is_ascii_digit).count();
        let digits;
        (digits, self.0) = self.0.split_at(length);
        digits.parse().ok().filter(|_| length >= fewest)
    }

    fn symbol(&mut self, allowed: &str) -> Option<char> {
        let symbol = self.0.chars().next().filter(|first| allowed.contains(*first))?;
        self.0 = &self.0[symbol.len_utf8()..];
        Some(symbol)
    }

    fn time(&mut self) -> Option<Time> {
        self.0 = self.0.trim_start();
        let mut hour = self.number(1, 2)?;
        self.symbol(":")?;
        let minute = self.number(2, 2)?;
        let second = if self.symbol(":").is_some() { self.number(2, 2)? } else { 0 };
        let mut nanoseconds = 0;
        if self.symbol(".,").is_some() {
            let before = self.0.len();
            nanoseconds = self.number(1, 9)? * 10_i32.pow((9 - (before - self.0.len())) as u32);
        }
        self.0 = self.0.trim_start();
        for (half, first_hour) in [("am", 0), ("pm", 12)] {
            if self.0.get(..2).is_some_and(|word| word.eq_ignore_ascii_case(half)) && (1..=12).contains(&hour)
            {
                (hour, self.0) = (hour % 12 + first_hour, self.0[2..].trim_start());
            }
        }
        // A leap second shows as the second before it.
        Time::new(hour as i8, minute as i8, if second == 60 { 59 } else { second as i8 }, nanoseconds).ok()
    }

    fn offset(&mut self) -> Option<i32> {
        // The names that RFC 2822 fixes, and others that mean one offset only.
        const ZONES: [(&str, i32); 20] = [
            ("Z", 0),
            ("z", 0),
            ("UT", 0),
            ("UTC", 0),
            ("GMT", 0),
            ("EST", -5),
            ("EDT", -4),
            ("CST", -6),
            ("CDT", -5),
            ("MST", -7),
            ("MDT", -6),
            ("PST", -8),
            ("PDT", -7),
            ("CET", 1),
            ("CEST", 2),
            ("EET", 2),
            ("EEST", 3),
            ("JST", 9),
            ("AEST", 10),
            ("AEDT", 11),
        ];
        if let Some((_, hours)) = ZONES.iter().find(|(name, _)| *name == self.0) {
            return Some(hours * 3600);
        }
        let sign = if self.symbol("+-")? == '-' { -1 } else { 1 };
        let hours = self.number(1, 2)?;
        let minutes = if self.symbol(":").is_some() || self.0.starts_with(|c: char| c.is_ascii_digit()) {
            self.number(2, 2)?
        } else {
            0
        };
        // Go, and so Hugo, adds the zone's name after the offset.
        let only_a_name_is_left = self.0.trim_start().bytes().all(|byte| byte.is_ascii_uppercase());
        (only_a_name_is_left && hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_read_as_people_write_them() {
        for (written, shown) in [
            ("2020-02-19", "2020-02-19"),
            ("2020/2/9", "2020-02-09"),
            ("2020-2-9", "2020-02-09"),
            ("2020-02-19 19:27", "2020-02-19T19:27:00"),
            ("2020-02-19 7:27 PM", "2020-02-19T19:27:00"),
            ("2020-02-19 02:12:52 +0200", "2020-02-19T02:12:52+02:00"),
            ("2020-02-19 02:12:52 -0330 NST", "2020-02-19T02:12:52-03:30"),
            ("2020-02-19T02:12:52.25Z", "2020-02-19T02:12:52.25Z"),
            ("Wed, 19 Feb 2020 02:12:52 +0100", "2020-02-19T02:12:52+01:00"),
            ("February 9, 2020", "2020-02-09"),
            ("9 Feb 2020", "2020-02-09"),
            ("February 9th, 2020", "2020-02-09"),
            ("Tue Mar 5 10:00:00 UTC 2024", "2024-03-05T10:00:00Z"),
            ("Tue Mar  5 10:00:00 -0700 2024", "2024-03-05T10:00:00-07:00"),
            ("Tue Mar 5 10:00:00 2024", "2024-03-05T10:00:00"),
            ("Tuesday, 05-Mar-24 10:00:00 CET", "2024-03-05T10:00:00+01:00"),
            ("2024-03-05 10:00:00 EST", "2024-03-05T10:00:00-05:00"),
        ] {
            assert_eq!(Date::parse(written).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn unclear_dates_are_refused() {
        assert!(Date::parse("03/04/2020").unwrap_err().message().contains("ambiguous"));
        for text in ["2020-02-30", "2020-02-19 25:00", "2020-02", "soon", "", "2020-02-19x", "Feb 9, 20"] {
            assert!(Date::parse(text).unwrap_err().message().contains("cannot read"), "{text}");
        }
    }

    #[test]
    fn a_zone_orders_a_date_but_does_not_move_it() {
        let written = Date::parse("2020-07-01 00:30").unwrap();
        let in_berlin = written.assume_zone(&TimeZone::get("Europe/Berlin").unwrap());
        assert_eq!(in_berlin.format("%d %H:%M %:z").unwrap(), "01 00:30 +02:00");
        assert_eq!(in_berlin.format("%s").unwrap(), "1593556200");
        assert!(in_berlin.instant() < written.instant());
    }
}

#[test]
fn digits_are_formatted_as_strftime_does() {
    let pattern = "é%Y-%m-%dT%H:%M:%S%:z";
    for text in
        ["2024-02-29", "0987-12-31T23:59:59-03:30", "1000-01-01T00:00:00-00:30", "9999-10-10T10:09:08+14:00"]
    {
        let date = Date::parse(text).unwrap();
        assert_eq!(date.format(pattern).unwrap() + "%", date.format(&format!("{pattern}%%")).unwrap());
    }
}
