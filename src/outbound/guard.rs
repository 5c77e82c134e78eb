//! Keeps requests to an address that a tenant has chosen out of the operator's own networks.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use ipnet::IpNet;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::{ClientBuilder, Url, redirect};

/// How long a check waits for a name. A delivery has its own timeout.
const LOOKUP_TIME: Duration = Duration::from_secs(2);

/// Where no public receiver can be.
const NOT_PUBLIC: [&str; 22] = [
    // This machine.
    "0.0.0.0/8",
    "127.0.0.0/8",
    // Private networks, and those behind a carrier's NAT.
    "10.0.0.0/8",
    "172.16.0.0/12",
    "192.168.0.0/16",
    "100.64.0.0/10",
    // The local link, and with it the services that clouds give their machines.
    "169.254.0.0/16",
    "168.63.129.16/32",
    // Protocols' own use, documentation, benchmarks, multicast and what is reserved.
    "192.0.0.0/24",
    "192.88.99.0/24",
    "192.0.2.0/24",
    "198.51.100.0/24",
    "203.0.113.0/24",
    "198.18.0.0/15",
    "224.0.0.0/3",
    // All of IPv6 but 2000::/3.
    "::/3",
    "4000::/2",
    "8000::/1",
    // Within that, Teredo and 6to4, which carry any IPv4 address, and documentation.
    "2001::/23",
    "2002::/16",
    "2001:db8::/32",
    "3fff::/20",
];

static NOT_PUBLIC_NETWORKS: LazyLock<[IpNet; NOT_PUBLIC.len()]> =
    LazyLock::new(|| NOT_PUBLIC.map(|network| network.parse().expect("each is a network")));

#[derive(Debug, thiserror::Error)]
#[error("leads to a private network, which the operator has not allowed with --webhook-networks")]
pub struct Forbidden;

/// It holds the private networks that the operator allows.
#[derive(Clone)]
pub struct Guard(Arc<[IpNet]>);

impl Guard {
    pub fn new(allowed: Vec<IpNet>) -> Self {
        Self(allowed.into())
    }

    /// A client that connects only to the addresses of a name that are permitted. It is never asked about a host that
    /// is written as an address, so check each URL with [`Self::check_literal`] as well.
    pub fn confine(&self, client: ClientBuilder) -> ClientBuilder {
        // A proxy would look the name up itself, and a redirect may be written as an address.
        client.dns_resolver(self.clone()).no_proxy().redirect(redirect::Policy::none())
    }

    pub fn check_literal(&self, url: &Url) -> Result<(), Forbidden> {
        if literal(url).is_none_or(|address| self.permits(address)) { Ok(()) } else { Err(Forbidden) }
    }

    /// Whether a request would be refused now. A name that cannot be looked up may be there later.
    pub async fn check(&self, url: &Url) -> Result<(), Forbidden> {
        let Some(name) = url.domain() else { return self.check_literal(url) };
        match tokio::time::timeout(LOOKUP_TIME, tokio::net::lookup_host((name, 0))).await {
            Ok(Ok(found)) => self.permitted(found).map(drop),
            _ => Ok(()),
        }
    }

    fn permitted(&self, found: impl Iterator<Item = SocketAddr>) -> Result<Vec<SocketAddr>, Forbidden> {
        let permitted: Vec<_> = found.filter(|address| self.permits(address.ip())).collect();
        if permitted.is_empty() { Err(Forbidden) } else { Ok(permitted) }
    }

    fn permits(&self, address: IpAddr) -> bool {
        let address = destination(address);
        let is_in = |networks: &[IpNet]| networks.iter().any(|network| network.contains(&address));
        is_in(&self.0) || !is_in(&*NOT_PUBLIC_NETWORKS)
    }
}

impl Resolve for Guard {
    fn resolve(&self, name: Name) -> Resolving {
        let guard = self.clone();
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            Ok(Box::new(guard.permitted(found)?.into_iter()) as Addrs)
        })
    }
}

/// Parsing a URL has brought every way of writing an address to one form.
fn literal(url: &Url) -> Option<IpAddr> {
    url.host_str()?.trim_matches(['[', ']']).parse().ok()
}

/// The IPv4 address that a mapped one or one of NAT64 stands for, or else the address itself.
fn destination(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V6(own) if own.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            Ipv4Addr::from_bits(own.to_bits() as u32).into()
        }
        _ => address.to_canonical(),
    }
}

/// None of these addresses is contacted or looked up.
#[cfg(test)]
mod tests {
    use super::*;

    fn passes(guard: &Guard, host: &str) -> bool {
        let url = Url::parse(&format!("http://{host}/hook")).unwrap();
        assert!(url.domain().is_none(), "{host}");
        guard.check_literal(&url).is_ok()
    }

    #[test]
    fn only_public_addresses_pass_however_they_are_written() {
        let guard = Guard::new(Vec::new());
        let private = "127.0.0.1 127.1 2130706433 0x7f.1 017700000001 0.0.0.0 10.1.2.3 172.31.255.255 192.168.0.1 \
            100.64.0.1 169.254.1.1 224.0.0.1 255.255.255.255 [::] [::1] [::ffff:10.0.0.1] [::10.0.0.1] [fe80::1] \
            [fd00::1] [ff02::1] [64:ff9b::10.0.0.1] [2002:a00:1::1] user:pass@10.0.0.1:8080";
        for host in private.split_whitespace() {
            assert!(!passes(&guard, host), "{host}");
        }
        for host in ["11.0.0.1", "172.32.0.1", "100.128.0.1", "[2a00::1]", "[::ffff:11.0.0.1]", "[64:ff9b::11.0.0.1]"] {
            assert!(passes(&guard, host), "{host}");
        }
    }

    #[test]
    fn an_allowed_network_opens_no_other() {
        let guard = Guard::new(vec!["10.1.0.0/16".parse().unwrap()]);
        assert!(passes(&guard, "10.1.2.3") && passes(&guard, "[::ffff:10.1.2.3]"));
        assert!(!passes(&guard, "10.2.0.1") && !passes(&guard, "127.0.0.1"));
    }

    #[test]
    fn a_name_keeps_only_its_permitted_addresses() {
        let guard = Guard::new(Vec::new());
        let [private, public] = ["10.0.0.1:0", "11.0.0.1:0"].map(|address| address.parse::<SocketAddr>().unwrap());
        assert_eq!(guard.permitted([private, public].into_iter()).unwrap(), [public]);
        assert!(guard.permitted([private].into_iter()).is_err());
    }
}
