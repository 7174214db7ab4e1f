//! Runs every parser of a request's head, for the fuzzer.

use axum::extract::FromRequestParts;
use axum::http::{HeaderName, HeaderValue, Request};
use futures_util::FutureExt;

use crate::base::Base;
use crate::http::extract::byte_range::RangeRequest;
use crate::http::extract::format::{Accept, Format};
use crate::http::extract::parameters::parameters;
use crate::http::extract::wait::prefers_async;
use crate::http::middleware::compression::Coding;
use crate::http::middleware::{host, rate_limit};

parameters! {
    struct Query {
        digits: u64,
        #[param(value_type = Option<u32>)]
        radix: Base,
        format: String,
    }
}

/// Parses `input` as a query string followed by one header a line. Any range that it selects must lie within the
/// reply.
pub fn read_request(input: &[u8]) {
    drop(super::routes::not_found(&String::from_utf8_lossy(input)));
    const LENGTH: u64 = 1000;
    let mut lines = input.split(|byte| *byte == b'\n');
    let Ok(request) = Request::get([b"/pi?", lines.next().unwrap_or_default()].concat()).body(()) else {
        return;
    };
    let mut head = request.into_parts().0;
    for line in lines {
        let (name, value) = line.split_at(line.iter().position(|byte| *byte == b':').unwrap_or(0));
        if let (Ok(name), Ok(value)) =
            (HeaderName::try_from(name), HeaderValue::try_from(value.get(1..).unwrap_or_default()))
        {
            head.headers.append(name, value);
        }
    }

    Coding::preferred(&head.headers);
    prefers_async(&head.headers);
    host::check(head.version, &head.headers).ok();
    let proxies = ["192.0.2.0/24".parse().expect("a network")];
    rate_limit::client([192, 0, 2, 1].into(), &head.headers, &proxies);
    let read = async {
        let Query { format, digits: _digits, radix: _radix } =
            Query::from_request_parts(&mut head, &()).await?;
        Accept::from_request_parts(&mut head, &())
            .await?
            .choose(format.as_deref(), &[Format::Text, Format::Svg])?;
        RangeRequest::from_request_parts(&mut head, &()).await?.select(LENGTH, "tag")
    };
    if let Ok(selection) = read.now_or_never().expect("nothing waits") {
        assert!(!selection.bytes().is_empty() && selection.bytes().end <= LENGTH);
    }
}
