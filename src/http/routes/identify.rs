//! `GET /series/identify`

use axum::extract::State;
use axum::response::Response;

use super::series::respond;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::parameters::parameters;
use crate::http::response::problem::Problem;
use crate::report::identify::{Identification, IdentifyReport};
use crate::series::Level;

parameters! {
    struct IdentifyQuery {
        /// The ratio z, with or without the factor 1728, 256, 108 or 64. Each value is a decimal, or an expression in
        /// integers with `+ - * / ^`, `sqrt` and brackets, of up to 2,000 characters.
        #[param(required = true, example = "1/396^4")]
        z: String,
        /// The constant a of `a + b n`. It may share any factor with b.
        #[param(example = "1103")]
        a: String,
        /// The slope b. Give both a and b, or neither.
        #[param(example = "26390")]
        b: String,
        /// Searches only this level.
        #[param(value_type = Option<u32>, minimum = 1, maximum = 4)]
        level: Level,
    }
}

/// Identify a series from its printed numbers
///
/// The series is Σ c(n) zⁿ (a + b n). The comparison is numerical, and so is no proof.
#[utoipa::path(get, path = "/series/identify", tag = "Series", params(IdentifyQuery), responses(
    (status = 200, description = "The series that have this z, which may be none", body = Identification),
))]
pub async fn identify_series(State(app): State<Shared>, query: IdentifyQuery) -> Result<Response, Problem> {
    respond(&app, IdentifyReport::new([query.z, query.a, query.b], query.level)?, Format::Json).await
}
