//! `GET /healthz`, `/readyz` and `/metrics`. None of them touches the database.

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::Shared;
use crate::http::extract::parameters::NoParameters;
use crate::http::response::problem::{Code, Problem};
use crate::http::response::reply;

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"status": "ok"}))]
pub struct Health {
    status: &'static str,
}

/// Say that the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Operations", responses((status = 200, description = "It is", body = Health)))]
pub async fn is_alive(_: NoParameters) -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Say whether the constants are checked and the first blocks are ready
#[utoipa::path(get, path = "/readyz", tag = "Operations", responses((status = 200, description = "They are", body = Health)))]
pub async fn is_ready(State(app): State<Shared>, _: NoParameters) -> Result<Json<Health>, Problem> {
    if !app.service.is_ready() {
        return Err(Problem::temporary(Code::NotReady, "the service is warming up or shutting down", 1));
    }
    Ok(Json(Health { status: "ready" }))
}

/// Read the Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "Operations", responses(
    (status = 200, description = "OpenMetrics text", body = String, content_type = "application/openmetrics-text"),
))]
pub async fn get_metrics(State(app): State<Shared>, _: NoParameters) -> Response {
    app.service.sample_metrics();
    reply::typed("application/openmetrics-text; version=1.0.0; charset=utf-8", app.telemetry.encode())
}
