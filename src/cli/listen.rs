//! The address that the server listens on, and that the health check asks.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use socket2::SockRef;
use tokio::net::{TcpListener, TcpSocket};

use crate::text::quoted;

const DEFAULT_PORT: u16 = 3141;
const BACKLOG: u32 = 1024;

/// The host that stands for every address of IPv4, and of IPv6 where the system has that.
const ANY_HOST: &str = "*";

#[derive(clap::Args)]
pub struct Listen {
    /// HOST:PORT, HOST or PORT. The host * is all of IPv4 and IPv6, and :PORT all of IPv4. A missing port is
    /// $PORT, or else 3141
    #[arg(long, env = "PISERVE_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1")]
    listen: String,
}

pub struct Address {
    pub socket: SocketAddr,
    /// Whether to try a dual-stack socket first, as the host `*` asks.
    adds_ipv6: bool,
}

impl Listen {
    pub fn address(&self) -> Result<Address, String> {
        resolve(&self.listen, std::env::var("PORT").ok().as_deref().filter(|port| !port.trim().is_empty()))
    }
}

impl Address {
    pub async fn bind(&self) -> Result<TcpListener, String> {
        let listener = match self.adds_ipv6.then(|| bind_dual_stack(self.socket.port())) {
            Some(Ok(listener)) => Ok(listener),
            Some(Err(error)) if error.kind() == ErrorKind::AddrInUse => Err(error),
            _ => TcpListener::bind(self.socket).await,
        };
        listener.map_err(|error| {
            format!("cannot listen on {}: {error}; choose another address with --listen", self.socket)
        })
    }
}

fn bind_dual_stack(port: u16) -> io::Result<TcpListener> {
    let socket = TcpSocket::new_v6()?;
    // The default of `IPV6_V6ONLY` differs from system to system.
    SockRef::from(&socket).set_only_v6(false)?;
    socket.set_reuseaddr(true)?;
    socket.bind((Ipv6Addr::UNSPECIFIED, port).into())?;
    socket.listen(BACKLOG)
}

/// Splits the value of `--listen`. `port_variable` is `$PORT`, which fills in a missing port.
pub fn host_and_port(listen: &str, port_variable: Option<&str>) -> Result<(String, u16), String> {
    let listen = listen.trim().trim_start_matches("http://").trim_end_matches('/');
    let unbracketed = |host: &str| host.trim_matches(['[', ']']).to_owned();
    let (host, port) = match listen.rsplit_once(':') {
        _ if unbracketed(listen).parse::<IpAddr>().is_ok() => (listen, port_variable),
        Some(("", port)) => ("0.0.0.0", Some(port)),
        Some((host, port)) => (host, Some(port)),
        None if listen.bytes().all(|byte| byte.is_ascii_digit()) => ("127.0.0.1", Some(listen)),
        None => (listen, port_variable),
    };
    let bad_port =
        |port| format!("the port {} in --listen or PORT is not a number from 0 to 65535", quoted(port));
    let port = port.map_or(Ok(DEFAULT_PORT), |port| port.trim().parse().map_err(|_| bad_port(port)))?;
    Ok((unbracketed(host), port))
}

fn resolve(listen: &str, port_variable: Option<&str>) -> Result<Address, String> {
    let (host, port) = host_and_port(listen, port_variable)?;
    let adds_ipv6 = host == ANY_HOST;
    let all = (if adds_ipv6 { "0.0.0.0" } else { &*host }, port).to_socket_addrs();
    // IPv4 is preferred, because that is where most clients look for "localhost".
    let socket = all.ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    let unknown = || format!("--listen: the host {} is not an address or a known name", quoted(&host));
    Ok(Address { socket: socket.ok_or_else(unknown)?, adds_ipv6 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_port_variable_fills_in_only_a_missing_port() {
        for (listen, variable, expected) in [
            ("127.0.0.1", None, "127.0.0.1:3141"),
            ("0.0.0.0", Some("8080"), "0.0.0.0:8080"),
            ("localhost:81", Some("8080"), "127.0.0.1:81"),
            (":81", None, "0.0.0.0:81"),
            ("81", None, "127.0.0.1:81"),
            ("::", Some("8080"), "[::]:8080"),
            ("[::1]:81", None, "[::1]:81"),
        ] {
            assert_eq!(resolve(listen, variable).unwrap().socket.to_string(), expected);
        }
        assert!(resolve("127.0.0.1", Some("70000")).err().unwrap().contains("70000"));
    }
}
