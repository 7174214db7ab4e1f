//! The HTTP client that takes spans to the collector.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;
use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use tokio::runtime::Runtime;

use crate::system::https;

const MAX_REPLY_BYTES: usize = 64 << 10;

#[derive(Debug)]
pub struct Collector {
    /// The exporter's thread has no runtime, and the server's has stopped by the time of the last flush.
    runtime: Runtime,
    client: Client<https::Connector, Full<Bytes>>,
    timeout: Duration,
    is_failing: AtomicBool,
}

impl Collector {
    pub fn new(timeout: Duration) -> std::io::Result<Self> {
        Ok(Self {
            runtime: tokio::runtime::Builder::new_current_thread().enable_all().build()?,
            // The runtime runs only during a call, so it could not notice that an idle connection had closed.
            client: Client::builder(TokioExecutor::new()).pool_max_idle_per_host(0).build(https::connector()),
            timeout,
            is_failing: AtomicBool::new(false),
        })
    }

    async fn send(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let call = async {
            let (head, body) = self.client.request(request.map(Full::new)).await?.into_parts();
            Ok(Response::from_parts(head, Limited::new(body, MAX_REPLY_BYTES).collect().await?.to_bytes()))
        };
        tokio::time::timeout(self.timeout, call)
            .await
            .unwrap_or_else(|_| Err("it did not answer in time".into()))
    }

    /// Logs the start and the end of an outage, and not each failure.
    fn report(&self, outcome: &Result<Response<Bytes>, HttpError>) {
        let failure = match outcome {
            Ok(reply) => (!reply.status().is_success()).then(|| format!("it answered {}", reply.status())),
            Err(error) => Some(https::innermost_cause(&**error).to_string()),
        };
        match (self.is_failing.swap(failure.is_some(), Ordering::Relaxed), failure) {
            (false, Some(cause)) => {
                tracing::warn!(cause, "the collector is not taking spans, so some may be lost")
            }
            (true, None) => tracing::info!("the collector is taking spans again"),
            _ => {}
        }
    }
}

#[async_trait::async_trait]
impl HttpClient for Collector {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let outcome = self.runtime.block_on(self.send(request));
        self.report(&outcome);
        outcome
    }
}
