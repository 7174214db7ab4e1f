//! The admin token.

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::http::Shared;
use crate::http::response::problem::{Code, Problem};

/// Proof that the request carries the admin token.
pub struct Admin;

impl FromRequestParts<Shared> for Admin {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Shared) -> Result<Self, Problem> {
        let Some(token) = &app.settings.admin_token else {
            return Err(Problem::new(
                Code::AdminDisabled,
                "this route is off, because the service has no admin token",
            ));
        };
        let credentials =
            parts.headers.get(header::AUTHORIZATION).and_then(|value| value.as_bytes().split_at_checked(7));
        let offered = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"bearer "))
            .map(|(_, token)| token.trim_ascii());
        // Comparing hashes, which all have the same length, does not reveal the token's length.
        if offered.is_some_and(|offered| Sha256::digest(offered).ct_eq(&Sha256::digest(token)).into()) {
            return Ok(Self);
        }
        let detail = "the admin token is missing or wrong; send it as \"Authorization: Bearer TOKEN\"";
        Err(Problem::new(Code::Unauthorized, detail).with_header(header::WWW_AUTHENTICATE, "Bearer"))
    }
}
