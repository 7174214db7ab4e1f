//! A limit on each client's requests, and who counts as a client.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use axum::http::HeaderMap;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota};
use ipnet::IpNet;

use crate::http::response::problem::{Code, Problem};

/// Idle clients are forgotten once in this many requests.
const SWEEP_EVERY: u32 = 1 << 14;

pub struct Limiter {
    rate: NonZeroU32,
    buckets: DefaultKeyedRateLimiter<IpAddr>,
    requests: AtomicU32,
}

impl Limiter {
    pub fn new(rate: NonZeroU32) -> Self {
        Self {
            rate,
            buckets: DefaultKeyedRateLimiter::keyed(Quota::per_second(rate)),
            requests: AtomicU32::new(0),
        }
    }

    pub fn admit(&self, client: IpAddr) -> Result<(), Problem> {
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            self.buckets.retain_recent();
        }
        // One IPv6 customer has a whole /64, so its addresses share a bucket.
        let key = match client {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            IpAddr::V4(_) => client,
        };
        self.buckets.check_key(&key).map_err(|refusal| {
            let detail =
                format!("each client may make {} requests a second; slow down and try again", self.rate);
            let wait = refusal.wait_time_from(self.buckets.clock().now());
            Problem::new(Code::RateLimited, detail).with_limit(self.rate.get().into()).retry_after(wait)
        })
    }
}

/// The client's address. From the peer, it follows `X-Forwarded-For` backwards for as long as the hop is a trusted
/// proxy.
pub fn client(peer: IpAddr, headers: &HeaderMap, proxies: &[IpNet]) -> IpAddr {
    if proxies.is_empty() {
        return peer;
    }
    let lists = headers.get_all("x-forwarded-for").into_iter();
    let mut hops = lists.flat_map(|list| list.as_bytes().split(|byte| *byte == b',')).rev();
    let mut client = peer;
    while proxies.iter().any(|proxy| proxy.contains(&client))
        && let Some(hop) = hops.next().and_then(parse_hop)
    {
        client = hop.to_canonical();
    }
    client
}

fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    hop.parse().ok().or_else(|| hop.parse::<SocketAddr>().ok().map(|address| address.ip()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forwarded_addresses_count_only_from_trusted_proxies() {
        let proxies = ["192.0.2.0/24".parse().unwrap()];
        let seen = |peer: &str, forwarded: &str| {
            let headers =
                HeaderMap::from_iter([("x-forwarded-for".parse().unwrap(), forwarded.parse().unwrap())]);
            client(peer.parse().unwrap(), &headers, &proxies).to_string()
        };
        assert_eq!(seen("198.51.100.7", "203.0.113.1"), "198.51.100.7");
        assert_eq!(seen("192.0.2.1", "203.0.113.1, 203.0.113.2:443, 192.0.2.2"), "203.0.113.2");
        assert_eq!(seen("192.0.2.1", "203.0.113.1, unknown"), "192.0.2.1");
    }

    #[test]
    fn one_ipv6_network_shares_a_bucket() {
        let limiter = Limiter::new(NonZeroU32::MIN);
        let admitted = ["2001:db8::1", "2001:db8::2", "2001:db8:0:1::1"]
            .map(|ip| limiter.admit(ip.parse().unwrap()).is_ok());
        assert_eq!(admitted, [true, false, true]);
    }
}
