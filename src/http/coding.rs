//! Content coding: whether a reply is compressed, and the compression.

use std::io::Write;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::Response;
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{Stream, StreamExt, stream};

use super::{etag, weights};

const LEAST_COMPRESSED_BYTES: u64 = 256;
/// Other connections get a turn after this much input.
const TURN_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    Identity,
    Gzip,
}

impl Coding {
    pub fn preferred(headers: &HeaderMap) -> Self {
        Self::parse(&weights::joined(headers, header::ACCEPT_ENCODING))
    }

    /// A client that accepts neither gets identity, as RFC 9110 allows. A 406 would hide what was done.
    fn parse(accept_encoding: &str) -> Self {
        let weight = |name: &str| {
            let named = weights::parse(accept_encoding).find(|(coding, _)| coding.eq_ignore_ascii_case(name));
            named.map(|(_, weight)| weight)
        };
        let gzip = weight("gzip").or_else(|| weight("x-gzip")).or_else(|| weight("*")).unwrap_or(0);
        let identity = weight("identity").or_else(|| weight("*")).unwrap_or(0);
        if gzip > 0 && gzip >= identity { Self::Gzip } else { Self::Identity }
    }

    /// `HEAD` gets the head that `GET` would, which has no length once the body is compressed.
    pub fn apply(self, method: &Method, response: Response) -> Response {
        if self == Self::Identity || !is_compressible(&response) {
            return response;
        }
        let (mut head, body) = response.into_parts();
        head.headers.remove(header::CONTENT_LENGTH);
        head.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        head.headers.entry(header::VARY).or_insert(HeaderValue::from_static("accept-encoding"));
        // The bytes depend on the encoder, and `If-Range` must never join them to plain ones.
        etag::weaken(&mut head.headers);
        Response::from_parts(head, if method == Method::HEAD { body } else { Body::from_stream(gzip(body)) })
    }
}

/// A range counts plain bytes. A reply without a length is a stream of events, which must not wait.
fn is_compressible(response: &Response) -> bool {
    let length =
        response.headers().get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    response.status() != StatusCode::PARTIAL_CONTENT && length >= Some(LEAST_COMPRESSED_BYTES)
}

/// A body that fails gets no trailer, so it cannot pass for whole.
fn gzip(body: Body) -> impl Stream<Item = Result<Bytes, axum::Error>> {
    // The encoder is large, so it is made only once the body is read: a 304 never needs it.
    let start = (body.into_data_stream(), Bytes::new(), None);
    stream::try_unfold(Some(start), async |state| {
        let Some((mut pieces, mut piece, encoder)) = state else { return Ok(None) };
        // Digits do not repeat, so a harder search for matches gains nothing.
        let mut encoder = encoder.unwrap_or_else(|| GzEncoder::new(Vec::new(), Compression::fast()));
        if !piece.is_empty() {
            tokio::task::yield_now().await;
        } else if let Some(next) = pieces.next().await {
            piece = next?;
        } else {
            return Ok(Some((encoder.finish().map_err(axum::Error::new)?.into(), None)));
        }
        encoder.write_all(&piece.split_to(piece.len().min(TURN_BYTES))).map_err(axum::Error::new)?;
        let packed = Bytes::from(std::mem::take(encoder.get_mut()));
        Ok(Some((packed, Some((pieces, piece, Some(encoder))))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gzip_is_chosen_only_where_it_is_liked_as_well_as_identity() {
        for list in ["gzip", "br, GZIP;Q=0.1", "x-gzip", "*", "gzip, identity", "gzip;q=0.5, *;q=0"] {
            assert_eq!(Coding::parse(list), Coding::Gzip, "{list}");
        }
        for list in ["", "br", "gzip;Q=0", "*, gzip;q=0", "gzip;q=0.5, identity", "br, identity;q=0", "*;q=0"]
        {
            assert_eq!(Coding::parse(list), Coding::Identity, "{list}");
        }
    }

    #[tokio::test]
    async fn a_failure_of_the_body_is_a_failure_of_the_compressed_body() {
        let pieces = stream::iter([Ok("3.14"), Err(std::io::Error::other("a block is missing"))]);
        let packed: Vec<_> = gzip(Body::from_stream(pieces)).collect().await;
        assert!(packed.last().unwrap().is_err());
    }
}
