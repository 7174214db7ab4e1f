//! `GET /openapi.yaml` and `/openapi.json`, and Swagger UI from the binary at `/docs`.

use std::sync::{Arc, LazyLock};

use axum::extract::State;
use axum::response::Response;

use super::{SPEC, not_found, page};
use crate::http::parameters::{Id, NoParameters};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::service::Answer;

/// Read this document
#[utoipa::path(get, path = "/openapi.yaml", tag = "Operations", responses(
    (status = 200, description = "OpenAPI 3.1", body = Object, content_type = "application/yaml"),
))]
pub async fn get_openapi(State(app): State<Shared>, _: NoParameters) -> Response {
    let yaml = app.documents[0].get_or_init(|| Answer::new(SPEC.under(&app.settings.base_path).yaml()));
    reply::revalidated("application/yaml", yaml.clone())
}

/// Read this document as JSON
#[utoipa::path(get, path = "/openapi.json", tag = "Operations", responses(
    (status = 200, description = "OpenAPI 3.1", body = Object),
))]
pub async fn get_openapi_json(State(app): State<Shared>, _: NoParameters) -> Response {
    let json = app.documents[1].get_or_init(|| Answer::new(SPEC.under(&app.settings.base_path).json()));
    reply::revalidated("application/json", json.clone())
}

pub async fn index() -> Response {
    page::html(include_str!("../page/docs.html"))
}

pub async fn asset(Id(name): Id) -> Result<Response, Problem> {
    static FILES: LazyLock<[(&str, Answer); 2]> = LazyLock::new(|| {
        ["swagger-ui.css", "swagger-ui-bundle.js"].map(|name| {
            let file = utoipa_swagger_ui::serve(name, Arc::default()).ok().flatten();
            (name, Answer::new(file.expect("Swagger UI is vendored").bytes.into_owned()))
        })
    });
    let (_, file) =
        FILES.iter().find(|(known, _)| *known == name).ok_or_else(|| not_found(&format!("/docs/{name}")))?;
    Ok(reply::revalidated(page::content_type(&name), file.clone()))
}
