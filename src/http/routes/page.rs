//! `GET /`: the web page, embedded in the binary.

use axum::http::{HeaderValue, header};
use axum::response::Response;

use super::not_found;
use crate::http::extract::parameters::Id;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::service::Answer;

/// The Content Security Policy. Only the service's own scripts run, and nothing is loaded from elsewhere. Swagger UI
/// needs inline styles.
const POLICY: &str = "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; \
    base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = embedded![
    "api.js",
    "check.js",
    "digits.js",
    "docs.js",
    "dom.js",
    "errors.js",
    "explorer.js",
    "findings.js",
    "formula.js",
    "icon.svg",
    "main.js",
    "mathml.js",
    "origin.js",
    "plot.js",
    "records.js",
    "search.js",
    "series.js",
    "share.js",
    "spellings.js",
    "stats.js",
    "style.css",
    "sums.js",
];

pub async fn index() -> Response {
    html(include_str!("../page/index.html"))
}

pub async fn asset(Id(name): Id) -> Result<Response, Problem> {
    let (_, text) = ASSETS
        .iter()
        .find(|(known, _)| *known == name)
        .ok_or_else(|| not_found(&format!("/assets/{name}")))?;
    Ok(reply::revalidated(content_type(&name), Answer::new(*text)))
}

pub fn html(text: &'static str) -> Response {
    let mut response = reply::revalidated("text/html; charset=utf-8", Answer::new(text));
    response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    response
}

pub fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
