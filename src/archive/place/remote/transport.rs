//! The HTTP client under `object_store`. It counts the traffic, and turns each failure into a [`RemoteError`] before
//! the crate can read a body of any length or put a URL into a message.

use std::error::Error;
use std::time::Duration;

use base64::Engine;
use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::{Method, Response, StatusCode};
use hyper_util::client::legacy::Client;
use hyper_util::rt::{TokioExecutor, TokioTimer};
use object_store::ClientOptions;
use object_store::client::{
    self, HttpClient, HttpError, HttpErrorKind, HttpRequest, HttpRequestBody, HttpResponse, HttpResponseBody,
};
use percent_encoding::percent_decode_str;
use url::{Host, Url};

use crate::archive::error::RemoteError;
use crate::archive::place::Traffic;
use crate::system::https;

const MAX_REDIRECTS: usize = 5;
/// The most of a refusal's body that is read, to find S3's code for it.
const MAX_REFUSAL_BYTES: usize = 4096;
/// Each connection keeps a buffer of up to this size.
const MAX_BUFFER_BYTES: usize = 128 << 10;
/// Idle connections are closed before S3 would close them, after 20 s.
const IDLE_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub struct Transport {
    client: Client<https::Connector, HttpRequestBody>,
    /// The user and the password of a web server's URL.
    authorization: Option<HeaderValue>,
    traffic: Traffic,
}

impl Transport {
    pub fn new(url: &Url, traffic: &Traffic) -> Self {
        let client = Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            .pool_idle_timeout(IDLE_TIMEOUT)
            .pool_max_idle_per_host(super::CALLS_AT_ONCE)
            .http1_max_buf_size(MAX_BUFFER_BYTES)
            .build(https::connector());
        let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
        let authorization = (login != ":").then(|| {
            let encoded = base64::engine::general_purpose::STANDARD
                .encode(percent_decode_str(&login).collect::<Vec<_>>());
            HeaderValue::try_from(format!("Basic {encoded}")).expect("base 64 is fit for a header")
        });
        Self { client, authorization, traffic: traffic.clone() }
    }

    async fn send(&self, mut request: HttpRequest) -> Result<HttpResponse, RemoteError> {
        let headers = request.headers_mut();
        headers.insert(
            header::USER_AGENT,
            HeaderValue::from_static(concat!("piserve/", env!("CARGO_PKG_VERSION"))),
        );
        headers.extend(self.authorization.clone().map(|value| (header::AUTHORIZATION, value)));
        for _ in 0..=MAX_REDIRECTS {
            self.traffic.calls.inc();
            let mut reply = self.client.request(request.clone()).await.map_err(|error| broken(&error))?;
            match reply.headers().get(header::LOCATION) {
                Some(target) if reply.status().is_redirection() => redirect(&mut request, target)?,
                _ if !reply.status().is_success() => return Err(refusal(reply).await),
                _ => {
                    if let Some(range) = request.headers().get(header::RANGE) {
                        check_range(range, &mut reply)?;
                    }
                    if request.method() == Method::PUT {
                        // The crate demands a tag for what was written, which piserve does not use.
                        reply.headers_mut().entry(header::ETAG).or_insert(HeaderValue::from_static("\"\""));
                    }
                    return Ok(reply.map(|body| self.counted(body)));
                }
            }
        }
        Err(RemoteError::BadRedirect)
    }

    fn counted(&self, body: Incoming) -> HttpResponseBody {
        let bytes = self.traffic.bytes.clone();
        let body = body.map_frame(move |frame| {
            bytes.inc_by(frame.data_ref().map_or(0, |data| data.len() as u64));
            frame
        });
        HttpResponseBody::new(body.map_err(|error| HttpError::new(HttpErrorKind::Unknown, broken(&error))))
    }
}

impl std::fmt::Debug for Transport {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Transport")
    }
}

impl client::HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait::async_trait]
impl client::HttpService for Transport {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        self.send(request).await.map_err(|error| HttpError::new(HttpErrorKind::Unknown, error))
    }
}

/// Points `request` at `target`. Credentials go to no other origin, and TLS is never given up.
fn redirect(request: &mut HttpRequest, target: &HeaderValue) -> Result<(), RemoteError> {
    let old = Url::parse(&request.uri().to_string()).map_err(|_| RemoteError::BadRedirect)?;
    let new =
        target.to_str().ok().and_then(|target| old.join(target).ok()).ok_or(RemoteError::BadRedirect)?;
    // Metadata services have link-local addresses.
    let is_link_local = matches!(new.host(), Some(Host::Ipv4(address)) if address.is_link_local());
    if is_link_local || ![old.scheme(), "https"].contains(&new.scheme()) {
        return Err(RemoteError::BadRedirect);
    }
    if new.origin() != old.origin() {
        let range = request.headers_mut().remove(header::RANGE);
        *request.headers_mut() = range.map(|range| (header::RANGE, range)).into_iter().collect();
    }
    *request.uri_mut() = new.as_str().parse().map_err(|_| RemoteError::BadRedirect)?;
    Ok(())
}

/// Refuses a reply that has the whole object instead of the `range`, unless the range covers all of it.
fn check_range(range: &HeaderValue, reply: &mut Response<Incoming>) -> Result<(), RemoteError> {
    // rclone's S3 server sends a range with the status 200. The crate checks that it is the right one.
    if reply.status() == StatusCode::PARTIAL_CONTENT || reply.headers().contains_key(header::CONTENT_RANGE) {
        *reply.status_mut() = StatusCode::PARTIAL_CONTENT;
        // The crate demands a length, though it goes by `Content-Range`.
        reply.headers_mut().entry(header::CONTENT_LENGTH).or_insert(0.into());
        return Ok(());
    }
    let number = |text: &str| text.parse::<u64>().ok();
    let last = range.to_str().ok().and_then(|range| number(range.strip_prefix("bytes=0-")?));
    match reply.headers().get(header::CONTENT_LENGTH).and_then(|length| number(length.to_str().ok()?)) {
        Some(0) => Err(RemoteError::Status { status: 416, code: None }),
        Some(length) if last >= Some(length - 1) => {
            let whole =
                HeaderValue::try_from(format!("bytes 0-{}/{length}", length - 1)).expect("it is ASCII");
            reply.headers_mut().insert(header::CONTENT_RANGE, whole);
            *reply.status_mut() = StatusCode::PARTIAL_CONTENT;
            Ok(())
        }
        _ => Err(RemoteError::IgnoresRange),
    }
}

/// The error for a reply that is no success. Of its body only S3's code is kept, since the rest may echo the request.
async fn refusal(reply: Response<Incoming>) -> RemoteError {
    let word = |text: &str| {
        let is_word =
            text.len() < 50 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        is_word.then(|| text.to_owned())
    };
    let status = reply.status().as_u16();
    let region = reply.headers().get("x-amz-bucket-region").and_then(|region| word(region.to_str().ok()?));
    if let (301 | 400, Some(region)) = (status, region) {
        return RemoteError::OtherRegion(region);
    }
    let body = Limited::new(reply.into_body(), MAX_REFUSAL_BYTES).collect().await.map(|body| body.to_bytes());
    let body = String::from_utf8_lossy(body.as_deref().unwrap_or_default());
    let code = body.split_once("<Code>").and_then(|(_, rest)| word(rest.split_once("</Code>")?.0));
    RemoteError::Status { status, code }
}

/// The error for a connection that could not be made, or that broke.
fn broken(error: &(dyn Error + 'static)) -> RemoteError {
    let innermost = https::innermost_cause(error);
    match innermost.downcast_ref::<rustls::Error>() {
        Some(rustls::Error::InvalidCertificate(fault)) => RemoteError::Certificate(fault.to_string()),
        Some(error) => RemoteError::Tls(error.to_string()),
        None => RemoteError::Connection(innermost.to_string()),
    }
}
