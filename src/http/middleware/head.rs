//! The limit on a request's head. hyper applies its own only to a head that is still incomplete.

use axum::extract::Request;
use axum::http::StatusCode;

use crate::http::response::problem::{Code, Problem};

pub const MAX_HEAD_BYTES: usize = 64 << 10;

pub fn check_size(request: &Request) -> Result<(), Problem> {
    let uri = request.uri();
    let target = uri.authority().map_or(0, |it| it.as_str().len())
        + uri.path_and_query().map_or(0, |it| it.as_str().len());
    let line = request.method().as_str().len() + " ".len() + target + " HTTP/1.1\r\n".len();
    let fields =
        request.headers().iter().map(|(name, value)| name.as_str().len() + ": \r\n".len() + value.len());
    if line + fields.sum::<usize>() + "\r\n".len() <= MAX_HEAD_BYTES {
        return Ok(());
    }
    let detail = format!("the request line and the headers may have at most {MAX_HEAD_BYTES} bytes");
    Err(Problem::new(Code::LimitExceeded, detail)
        .with_status(StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE)
        .with_limit(MAX_HEAD_BYTES as u64))
}
