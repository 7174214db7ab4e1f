//! Validation of the `Host` header, by section 3.2 of RFC 9112. The service does not use the header, but a proxy in
//! front may, and the two must agree on which requests are valid.

use axum::http::{HeaderMap, Version, header};

use crate::http::response::problem::{Code, Problem};

pub fn check(version: Version, headers: &HeaderMap) -> Result<(), Problem> {
    let mut hosts = headers.get_all(header::HOST).into_iter();
    let fault = match (hosts.next(), hosts.next()) {
        (None, _) if version >= Version::HTTP_11 => "an HTTP/1.1 request must have a Host header",
        (_, Some(_)) => "a request may have only one Host header",
        (Some(host), _) if !host.to_str().is_ok_and(is_valid) => {
            "Host must be a name or an address, with any port"
        }
        _ => return Ok(()),
    };
    Err(Problem::new(Code::MalformedRequest, fault))
}

fn is_valid(text: &str) -> bool {
    let (host, port) = text.rsplit_once(':').filter(|_| !text.ends_with(']')).unwrap_or((text, ""));
    let literal = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    let is_allowed = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || b"-._~%!$&'()*+,;=".contains(&byte)
            || (byte == b':' && literal.is_some())
    };
    literal.unwrap_or(host).bytes().all(is_allowed) && port.bytes().all(|byte| byte.is_ascii_digit())
}
