//! Reads a request's body in pieces, within limits on its size and its rate.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, HttpBody};
use axum::http::StatusCode;
use bytes::Bytes;
use futures_util::StreamExt;

use super::min_data_rate::MinDataRate;
use crate::http::response::problem::{Code, Problem};

pub struct Upload {
    pieces: BodyDataStream,
    limit: u64,
    received: u64,
    rate: MinDataRate,
}

impl Upload {
    pub fn new(body: Body, limit: u64, longest_pause: Duration) -> Result<Self, Problem> {
        if body.size_hint().lower() > limit {
            return Err(too_large(limit));
        }
        Ok(Self {
            pieces: body.into_data_stream(),
            limit,
            received: 0,
            rate: MinDataRate::new(longest_pause),
        })
    }

    pub async fn next(&mut self) -> Result<Option<Bytes>, Problem> {
        let stalled = |_| Problem::new(Code::BodyTimeout, "the body stalled or came too slowly");
        let broken = |_| Problem::new(Code::MalformedRequest, "the body was cut short or badly framed");
        let Some(piece) =
            self.rate.wait(self.pieces.next()).await.map_err(stalled)?.transpose().map_err(broken)?
        else {
            return Ok(None);
        };
        self.rate.earn(piece.len());
        self.received += piece.len() as u64;
        if self.received > self.limit { Err(too_large(self.limit)) } else { Ok(Some(piece)) }
    }

    pub async fn read_to_end(mut self) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::new();
        while let Some(piece) = self.next().await? {
            bytes.extend_from_slice(&piece);
        }
        Ok(bytes)
    }
}

fn too_large(limit: u64) -> Problem {
    Problem::new(Code::LimitExceeded, format!("the body may have at most {limit} bytes"))
        .with_status(StatusCode::PAYLOAD_TOO_LARGE)
        .with_limit(limit)
        .about("body")
}
