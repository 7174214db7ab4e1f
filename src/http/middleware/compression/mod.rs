//! Content coding: whether a reply is compressed, and the compression.

mod huffman;

use std::io::Write;

use axum::body::{Body, HttpBody};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::Response;
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{Stream, StreamExt, stream};

use crate::arith::Radix;
use crate::http::extract::quality_values;
use crate::service::memory::with_guard;

const MIN_COMPRESSED_BYTES: u64 = 256;
/// The input that is compressed before the task yields to other connections.
const BYTES_PER_YIELD: usize = 64 << 10;

/// The memory for the general encoder's tables, and for output that waits for the socket.
pub const ENCODER_BYTES: u64 = 512 << 10;

/// Marks a reply as nearly all digits of this radix, which selects the Huffman encoder.
#[derive(Clone, Copy)]
pub struct MostlyDigits(pub Radix);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    Identity,
    Gzip,
}

impl Coding {
    pub fn preferred(headers: &HeaderMap) -> Self {
        Self::parse(&quality_values::joined(headers, header::ACCEPT_ENCODING))
    }

    /// Chooses by `Accept-Encoding`. A client that accepts neither coding gets identity, as RFC 9110 allows, because
    /// a 406 would hide the outcome of its request.
    fn parse(accept_encoding: &str) -> Self {
        const NAMES: [&str; 4] = ["gzip", "x-gzip", "identity", "*"];
        let mut named = [None; 4];
        for (coding, weight) in quality_values::parse(accept_encoding) {
            if let Some(index) = NAMES.iter().position(|name| coding.eq_ignore_ascii_case(name)) {
                named[index].get_or_insert(weight);
            }
        }
        let [gzip, old_gzip, identity, any] = named;
        let gzip = gzip.or(old_gzip).or(any).unwrap_or(0);
        let identity = identity.or(any).unwrap_or(0);
        if gzip > 0 && gzip >= identity { Self::Gzip } else { Self::Identity }
    }

    /// The memory that coding a reply of `length` bytes holds while its client is slow to read.
    pub fn working_bytes(self, length: u64) -> u64 {
        match self {
            Self::Identity => 0,
            Self::Gzip if length <= BYTES_PER_YIELD as u64 => length,
            Self::Gzip => ENCODER_BYTES,
        }
    }

    /// Compresses `response` if it qualifies. `HEAD` gets the same headers as `GET`, so a compressed reply to it has
    /// no length.
    pub fn apply(self, method: &Method, response: Response) -> Response {
        if self == Self::Identity || !is_compressible(&response) {
            return response;
        }
        let (mut head, body) = response.into_parts();
        head.headers.remove(header::CONTENT_LENGTH);
        head.headers.insert(header::CONTENT_ENCODING, const { HeaderValue::from_static("gzip") });
        head.headers.entry(header::VARY).or_insert(const { HeaderValue::from_static("accept-encoding") });
        // Compressed bytes depend on the encoder, and a client must never join a range of the plain bytes to them. So
        // the tag becomes weak, and ranges are not offered.
        weaken_tag(&mut head.headers);
        head.headers.remove(header::ACCEPT_RANGES);
        let digits = head.extensions.get().copied();
        Response::from_parts(
            head,
            if method == Method::HEAD { body } else { Body::from_stream(gzip(body, digits)) },
        )
    }
}

fn weaken_tag(headers: &mut HeaderMap) {
    if let Some(tag) = headers.get_mut(header::ETAG).filter(|tag| !tag.as_bytes().starts_with(b"W/")) {
        *tag = HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat()).expect("it was a valid header");
    }
}

/// Whether a reply is worth compressing and may be. A 206 may not, because its range counts plain bytes. Nor may a
/// reply without a length: it is an event stream, which must not be buffered.
fn is_compressible(response: &Response) -> bool {
    let length =
        response.headers().get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    response.status() != StatusCode::PARTIAL_CONTENT && length >= Some(MIN_COMPRESSED_BYTES)
}

enum Encoder {
    Digits(huffman::Encoder),
    General(Box<GzEncoder<Vec<u8>>>),
}

impl Encoder {
    fn new(digits: Option<MostlyDigits>) -> Self {
        match digits {
            Some(MostlyDigits(radix)) => Self::Digits(huffman::Encoder::new(radix)),
            None => Self::General(GzEncoder::new(Vec::new(), Compression::fast()).into()),
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        match self {
            Self::Digits(encoder) => encoder.write(bytes),
            Self::General(encoder) => encoder.write_all(bytes).expect("writing to memory succeeds"),
        }
    }

    fn take(&mut self) -> Vec<u8> {
        match self {
            Self::Digits(encoder) => encoder.take(),
            Self::General(encoder) => std::mem::take(encoder.get_mut()),
        }
    }

    fn finish(self) -> Vec<u8> {
        match self {
            Self::Digits(encoder) => encoder.finish(),
            Self::General(encoder) => encoder.finish().expect("writing to memory succeeds"),
        }
    }
}

/// Compresses `body` as a stream. If the body fails, the gzip trailer is left out, so that the output cannot pass for
/// complete.
fn gzip(body: Body, digits: Option<MostlyDigits>) -> impl Stream<Item = Result<Bytes, axum::Error>> {
    // The encoder can be large, so it is made only once the body is read: a 304 never needs it.
    let start = (body.into_data_stream(), Bytes::new(), None);
    stream::try_unfold(Some(start), move |state| async move {
        let Some((mut pieces, mut piece, encoder)) = state else { return Ok(None) };
        let mut encoder = encoder.unwrap_or_else(|| Encoder::new(digits));
        if !piece.is_empty() {
            tokio::task::yield_now().await;
        } else if let Some(next) = pieces.next().await {
            piece = next?;
        } else {
            return Ok(Some((encoder.finish().into(), None)));
        }
        let input = piece.split_to(piece.len().min(BYTES_PER_YIELD));
        encoder.write(&input);
        // The output keeps the input alive, since the input holds the reservation for the memory of both.
        // A short reply goes out as one chunk.
        if piece.is_empty() && pieces.is_end_stream() {
            return Ok(Some((with_guard(encoder.finish(), input), None)));
        }
        Ok(Some((with_guard(encoder.take(), input), Some((pieces, piece, Some(encoder))))))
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
        let packed: Vec<_> = gzip(Body::from_stream(pieces), None).collect().await;
        assert!(packed.last().unwrap().is_err());
    }
}
