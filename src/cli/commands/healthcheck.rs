//! `piserve healthcheck`, for container images that hold no HTTP client.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::process::ExitCode;
use std::time::Duration;

use crate::cli::Result;
use crate::cli::listen::Listen;
use crate::cli::output::print_line;

const TIMEOUT: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    listen: Listen,
}

pub fn run(options: &Options) -> Result<ExitCode> {
    let mut address = options.listen.address()?.socket;
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let failure = match status_line(address) {
        Ok(line) if line.ends_with(b" 200") => None,
        Ok(line) => Some(format!("{address} answered {:?}", String::from_utf8_lossy(&line))),
        Err(error) => Some(format!("{address}: {error}")),
    };
    print_line(&failure.as_ref().map_or("ready".into(), |failure| format!("not ready: {failure}")))?;
    Ok(ExitCode::from(u8::from(failure.is_some())))
}

/// Requests `/readyz`, and returns the reply up to the end of its status code, such as `HTTP/1.1 200`.
fn status_line(address: SocketAddr) -> std::io::Result<[u8; 12]> {
    let mut stream = TcpStream::connect_timeout(&address, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(
        format!("GET /readyz HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n").as_bytes(),
    )?;
    let mut line = [0; 12];
    stream.read_exact(&mut line)?;
    Ok(line)
}
