//! Short replies of digits that are asked for again and again, kept ready to send.
//!
//! For such a reply, routing, parsing and building the head cost more than the digits do.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::response::Response;
use bytes::Bytes;

use super::coding::{Coding, MostlyDigits};

const LONGEST_BODY: u64 = 16 << 10;
const MOST_SLOTS: u64 = 128;

/// Each request has one slot that it may be in.
pub struct Popular {
    hasher: RandomState,
    slots: Vec<Slot>,
}

#[derive(Default)]
struct Slot {
    /// The hash of the latest request that missed. Only one that misses twice running is kept.
    missed: AtomicU64,
    reply: RwLock<Option<Reply>>,
}

struct Reply {
    query: String,
    accept: Vec<u8>,
    headers: HeaderMap,
    digits: MostlyDigits,
    body: Bytes,
}

/// All that a reply depends on.
pub struct Key {
    hash: u64,
    uri: Uri,
    accept: Option<HeaderValue>,
}

impl Key {
    fn query(&self) -> &str {
        self.uri.query().unwrap_or_default()
    }

    fn accept(&self) -> &[u8] {
        self.accept.as_ref().map_or(&[], HeaderValue::as_bytes)
    }
}

impl Popular {
    /// It holds at most a sixteenth as much as the cache of blocks.
    pub fn new(cache_bytes: u64) -> Self {
        let slots = MOST_SLOTS.min(cache_bytes / 16 / LONGEST_BODY);
        Self { hasher: RandomState::new(), slots: (0..slots).map(|_| Slot::default()).collect() }
    }

    /// `None` means that the request's reply is not one to keep.
    pub fn key(&self, request: &Request) -> Option<Key> {
        let (uri, headers) = (request.uri(), request.headers());
        let mut accepts = headers.get_all(header::ACCEPT).into_iter();
        let accept = accepts.next();
        let is_plain = request.method() == Method::GET
            && accepts.next().is_none()
            && !headers.contains_key(header::RANGE);
        (is_plain && uri.path() == "/pi" && !self.slots.is_empty()).then(|| Key {
            hash: self.hasher.hash_one((uri.query(), accept)),
            uri: uri.clone(),
            accept: accept.cloned(),
        })
    }

    pub fn get(&self, key: &Key, coding: Coding) -> Option<Response> {
        let kept = self.slot(key).reply.read().unwrap_or_else(PoisonError::into_inner);
        let kept = kept.as_ref().filter(|kept| kept.query == key.query() && kept.accept == key.accept())?;
        let mut response = Response::new(Body::from(kept.body.clone()));
        *response.headers_mut() = kept.headers.clone();
        if coding == Coding::Gzip {
            response.extensions_mut().insert(kept.digits);
        }
        Some(response)
    }

    /// Passes `response` on, and keeps a copy if it is wanted.
    pub async fn offer(&self, key: Key, response: Response) -> Response {
        let slot = self.slot(&key);
        let is_short = response.body().size_hint().exact().is_some_and(|length| length <= LONGEST_BODY);
        let is_short = is_short && !response.headers().contains_key(super::reply::DIGIT_SOURCE);
        let digits =
            response.extensions().get().copied().filter(|_| is_short && response.status() == StatusCode::OK);
        let Some(digits) = digits.filter(|_| slot.missed.swap(key.hash, Ordering::Relaxed) == key.hash)
        else {
            return response;
        };
        let (head, body) = response.into_parts();
        let body = axum::body::to_bytes(body, usize::MAX).await.expect("a body of known length is in memory");
        // Copies, since the originals would keep the connection's whole buffer alive.
        let (query, accept) = (key.query().into(), key.accept().into());
        let reply = Reply { query, accept, headers: head.headers.clone(), digits, body: body.clone() };
        *slot.reply.write().unwrap_or_else(PoisonError::into_inner) = Some(reply);
        Response::from_parts(head, body.into())
    }

    fn slot(&self, key: &Key) -> &Slot {
        &self.slots[key.hash as usize % self.slots.len()]
    }
}
