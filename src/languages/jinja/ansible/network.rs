//! The filters for IP addresses of the collection `ansible.utils`.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use minijinja::value::ValueKind;
use minijinja::{State, Value};

use super::super::arguments::{bind, items};
use super::super::containers::list;
use super::super::errors::invalid;
use super::super::filters::Filter;
use super::super::{Outcome, print};

pub(super) const ALL: &[(&str, Filter)] = &[
    ("ipaddr", |state, value, arguments| filter(state, value, arguments, None)),
    ("ipv4", |state, value, arguments| filter(state, value, arguments, Some(32))),
    ("ipv6", |state, value, arguments| filter(state, value, arguments, Some(128))),
    ("ipwrap", |state, value, _| {
        let wrap = |value: &Value| match value
            .as_str()
            .filter(|text| Network::parse(text).is_some_and(|found| found.bits == 128))
        {
            Some(text) => {
                let (address, prefix) = text.split_at(text.find('/').unwrap_or(text.len()));
                format!("[{address}]{prefix}").into()
            }
            None => value.clone(),
        };
        Ok(if is_list(value) { list(items(state, value)?.iter().map(wrap)) } else { wrap(value) })
    }),
];

/// An address with the length of its network's prefix.
#[derive(Clone, Copy)]
struct Network {
    address: u128,
    prefix: u32,
    /// 32 or 128.
    bits: u32,
}

fn is_list(value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable)
}

/// What is no address gives false, and is left out of a list.
fn filter(state: &State, value: &Value, arguments: &[Value], bits: Option<u32>) -> Outcome {
    let [query] = bind(arguments, ["query"])?;
    let query = print::text(&query)?;
    let answer = |value: &Value| {
        let text = value.as_str().unwrap_or_default();
        let network = Network::parse(text).filter(|network| bits.is_none_or(|bits| bits == network.bits));
        network.map_or(Ok(false.into()), |network| network.answer(&query, text))
    };
    if !is_list(value) {
        return answer(value);
    }
    let answers = items(state, value)?.iter().map(answer).collect::<Outcome<Vec<_>>>()?;
    Ok(list(answers.into_iter().filter(Value::is_true)))
}

impl Network {
    fn parse(text: &str) -> Option<Network> {
        let (address, prefix) =
            text.split_once('/').map_or((text, None), |(address, prefix)| (address, Some(prefix)));
        let (address, bits) = match address.parse().ok()? {
            IpAddr::V4(address) => (address.to_bits().into(), 32),
            IpAddr::V6(address) => (address.to_bits(), 128),
        };
        let of_mask = |mask: &str| {
            let mask = mask.parse::<Ipv4Addr>().ok()?.to_bits();
            Some(mask.leading_ones()).filter(|ones| *ones == mask.count_ones())
        };
        let prefix = prefix.map_or(Some(bits), |prefix| prefix.parse().ok().or_else(|| of_mask(prefix)))?;
        (prefix <= bits).then_some(Network { address, prefix, bits })
    }

    fn host_mask(self) -> u128 {
        u128::MAX.checked_shr(128 - (self.bits - self.prefix)).unwrap_or(0)
    }

    fn first(self) -> u128 {
        self.address & !self.host_mask()
    }

    fn last(self) -> u128 {
        self.address | self.host_mask()
    }

    fn text(self, address: u128) -> String {
        match self.bits {
            32 => Ipv4Addr::from_bits(address as u32).to_string(),
            _ => Ipv6Addr::from_bits(address).to_string(),
        }
    }

    fn with_prefix(self, address: u128) -> String {
        format!("{}/{}", self.text(address), self.prefix)
    }

    fn holds(self, other: Network) -> bool {
        self.bits == other.bits && self.first() <= other.first() && other.last() <= self.last()
    }

    fn is_private(self) -> bool {
        let ranges = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"];
        ranges
            .into_iter()
            .filter_map(Network::parse)
            .any(|range| range.holds(Network { prefix: self.bits, ..self }))
    }

    /// The answer to a query, or None where it does not apply. `written` is the address as it was given.
    fn answer(self, query: &str, written: &str) -> Outcome {
        let (mask, own) = (self.host_mask(), self.address);
        let is_host = mask <= 1 || own != self.first();
        let edge = u128::from(mask > 1);
        Ok(match query {
            "" if written.contains('/') => self.with_prefix(own).into(),
            "" => self.text(own).into(),
            "address" | "ip" => (is_host || self.bits == 128).then(|| self.text(own)).into(),
            "host" | "address/prefix" => is_host.then(|| self.with_prefix(own)).into(),
            "net" => (mask > 0 && own == self.first()).then(|| self.with_prefix(own)).into(),
            "network" => self.text(self.first()).into(),
            "subnet" | "network/prefix" => self.with_prefix(self.first()).into(),
            "cidr" => self.with_prefix(own).into(),
            "netmask" => self.text(!mask).into(),
            "hostmask" | "wildcard" => self.text(mask).into(),
            "broadcast" => (mask > 1).then(|| self.text(self.last())).into(),
            "first_usable" => (mask > 0).then(|| self.text(self.first() + edge)).into(),
            "last_usable" => (mask > 0).then(|| self.text(self.last() - edge)).into(),
            "prefix" => self.prefix.into(),
            "size" => mask.saturating_add(1).into(),
            "version" => if self.bits == 32 { 4 } else { 6 }.into(),
            "private" => self.is_private().then_some(written).into(),
            "bool" => true.into(),
            _ if let Ok(position) = query.parse::<i128>() => self.nth(position),
            _ if let Some(range) = Network::parse(query) => range.holds(self).then_some(written).into(),
            _ => return Err(invalid(format!("gen does not have the query `{query}` for addresses"))),
        })
    }

    /// The address at this position in the network; from its end if that is negative.
    fn nth(self, position: i128) -> Value {
        let distance = position.unsigned_abs() - u128::from(position < 0);
        match self.host_mask() {
            0 => self.text(self.address).into(),
            mask if distance > mask => false.into(),
            _ if position < 0 => self.with_prefix(self.last() - distance).into(),
            _ => self.with_prefix(self.first() + distance).into(),
        }
    }
}
