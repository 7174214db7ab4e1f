//! Counts a buffered reply against the memory limit until its client has read it.

use std::sync::Arc;

use axum::body::{HttpBody, to_bytes};
use axum::response::{IntoResponse, Response};

use super::compression::Coding;
use crate::http::response::problem::Problem;
use crate::service::memory::{Budget, Purpose, with_guard};
use crate::service::{Busy, Error, SMALL_PIECE_DIGITS};

/// A reply up to this size fits in the memory that its connection has reserved.
const MAX_UNRESERVED_BYTES: u64 = SMALL_PIECE_DIGITS + 512;

/// Marks a reply whose handler has reserved its memory.
#[derive(Clone, Copy)]
pub struct HasReservation;

/// Whether `response` holds memory that nothing counts yet. A streamed reply reserves memory for each of its pieces.
pub fn needs_reservation(response: &Response) -> bool {
    buffered_bytes(response) > MAX_UNRESERVED_BYTES && response.extensions().get::<HasReservation>().is_none()
}

fn buffered_bytes(response: &Response) -> u64 {
    response.body().size_hint().exact().unwrap_or(0)
}

/// Reserves the memory that `response` holds, or replaces it with a 503 if there is none.
pub async fn reserve(memory: &Arc<Budget>, coding: Coding, response: Response) -> Response {
    let length = buffered_bytes(&response);
    let Some(reservation) = memory.try_reserve(Purpose::Buffer, length + coding.working_bytes(length)) else {
        return Problem::from(Error::Busy(Busy::NoMemory)).into_response();
    };
    let (head, body) = response.into_parts();
    match to_bytes(body, usize::MAX).await {
        Ok(bytes) => Response::from_parts(head, with_guard(bytes, reservation).into()),
        Err(error) => Problem::internal(error).into_response(),
    }
}
