//! `GET /openapi.yaml` and `/openapi.json`, and Swagger UI from the binary at `/docs`.

use std::io::Read;
use std::sync::LazyLock;

use axum::extract::State;
use axum::response::Response;
use flate2::read::DeflateDecoder;
use utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED;

use super::{SPEC, not_found, page};
use crate::http::Shared;
use crate::http::extract::parameters::{Id, NoParameters};
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::service::Answer;

/// Read this document
#[utoipa::path(get, path = "/openapi.yaml", tag = "Operations", responses(
    (status = 200, description = "OpenAPI 3.1", body = Object, content_type = "application/yaml"),
))]
pub async fn get_openapi(State(app): State<Shared>, _: NoParameters) -> Response {
    let yaml =
        app.documents[0].get_or_init(|| Answer::new(SPEC.with_base_path(&app.settings.base_path).yaml()));
    reply::revalidated("application/yaml", yaml.clone())
}

/// Read this document as JSON
#[utoipa::path(get, path = "/openapi.json", tag = "Operations", responses(
    (status = 200, description = "OpenAPI 3.1", body = Object),
))]
pub async fn get_openapi_json(State(app): State<Shared>, _: NoParameters) -> Response {
    let json =
        app.documents[1].get_or_init(|| Answer::new(SPEC.with_base_path(&app.settings.base_path).json()));
    reply::revalidated("application/json", json.clone())
}

pub async fn index() -> Response {
    page::html(include_str!("../page/docs.html"))
}

pub async fn asset(Id(name): Id) -> Result<Response, Problem> {
    static FILES: LazyLock<[(&str, Answer); 2]> = LazyLock::new(|| {
        ["swagger-ui.css", "swagger-ui-bundle.js"].map(|name| (name, Answer::new(swagger_file(name))))
    });
    let (_, file) =
        FILES.iter().find(|(known, _)| *known == name).ok_or_else(|| not_found(&format!("/docs/{name}")))?;
    Ok(reply::revalidated(page::content_type(&name), file.clone()))
}

/// Extracts one file from Swagger UI's zip archive. The crate that would do this at build time brings thirty others
/// with it.
fn swagger_file(name: &str) -> Vec<u8> {
    let wanted = format!("/dist/{name}");
    let mut file = Vec::new();
    let packed = memchr::memmem::find_iter(SWAGGER_UI_VENDORED, b"PK\x03\x04").find_map(|start| {
        // A local header ends with the lengths of the name and the extra field that follow it.
        let ([.., name_low, name_high, extra_low, extra_high], rest) =
            SWAGGER_UI_VENDORED[start..].split_first_chunk::<30>()?;
        let (path, rest) = rest.split_at_checked(u16::from_le_bytes([*name_low, *name_high]).into())?;
        rest.get(u16::from_le_bytes([*extra_low, *extra_high]).into()..)
            .filter(|_| path.ends_with(wanted.as_bytes()))
    });
    DeflateDecoder::new(packed.expect("Swagger UI has this file"))
        .read_to_end(&mut file)
        .expect("it is deflated");
    file
}
