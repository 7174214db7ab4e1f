//! The routes, with one file for each resource. A route and its OpenAPI description are registered together.

mod check;
mod constants;
mod convergence;
mod delivery;
mod docs;
mod exact;
mod fresh_run;
mod health;
mod identify;
mod jobs;
mod not_found;
mod openapi;
mod page;
mod pi;
mod radicals;
mod records;
mod search;
mod series;
mod stats;
mod status;
mod terms;

use std::sync::LazyLock;

use axum::Router;
use axum::http::{Method, Uri};
use axum::routing::get;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::not_found::not_found;
use self::openapi::Spec;
use super::Shared;
use crate::http::response::problem::{Code, Problem};
use crate::text::quoted;

pub static SPEC: LazyLock<Spec> = LazyLock::new(|| Spec::new(documented().into_openapi()));

/// The routes that the OpenAPI document describes.
fn documented() -> OpenApiRouter<Shared> {
    OpenApiRouter::new()
        .routes(routes!(pi::get_digits))
        .routes(routes!(search::search_digits))
        .routes(routes!(stats::get_stats))
        .routes(routes!(check::check_digits))
        .routes(routes!(delivery::get_digits_v1))
        .routes(routes!(series::list_series))
        .routes(routes!(records::list_records))
        .routes(routes!(identify::identify_series))
        .routes(routes!(constants::get_series))
        .routes(routes!(exact::get_exact_form))
        .routes(routes!(radicals::get_radicals))
        .routes(routes!(terms::get_terms))
        .routes(routes!(convergence::get_convergence))
        .routes(routes!(fresh_run::run_series))
        .routes(routes!(convergence::compare_convergence))
        .routes(routes!(health::is_alive))
        .routes(routes!(health::is_ready))
        .routes(routes!(status::get_status))
        .routes(routes!(health::get_metrics))
        .routes(routes!(jobs::list_jobs, jobs::start_job))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(jobs::follow_job))
        .routes(routes!(docs::get_openapi))
        .routes(routes!(docs::get_openapi_json))
}

/// The documented routes, the web pages, and the fallbacks for 404 and 405.
pub fn all() -> Router<Shared> {
    Router::from(documented())
        .route("/", get(page::index))
        .route("/assets/{name}", get(page::asset))
        .route("/docs", get(docs::index))
        .route("/docs/", get(async || axum::response::Redirect::permanent("../docs")))
        .route("/docs/{name}", get(docs::asset))
        .method_not_allowed_fallback(async |method: Method| {
            let detail = format!(
                "this route does not take {}; the Allow header lists what it does",
                quoted(method.as_str())
            );
            Problem::new(Code::MethodNotAllowed, detail)
        })
        .fallback(async |uri: Uri| not_found(uri.path()))
}
