//! The OpenAPI document, generated from the handlers.

use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, RefOr, ResponseBuilder, Server};
use yaml_serde::Value;

use crate::http::response::links::BasePath;
use crate::http::response::problem;
use crate::http::response::problem::Details;

#[derive(utoipa::OpenApi)]
#[openapi(
    info(
        title = "piserve",
        description = "Proven digits of π from Campbell's series, and the mathematics behind them.\n\n\
            Position 0 is the 3, and digits are truncated, never rounded. Any count may be typed as \
            `5000`, `5,000`, `5k` or `5e3`. Real numbers are strings, right to one unit in the last place.",
        license(name = "MIT", identifier = "MIT"),
    ),
    tags(
        (name = "Digits", description = "Read, search, count and check digits"),
        (name = "Series", description = "Constants, terms and convergence"),
        (name = "Operations", description = "Health, metrics and jobs"),
    ),
    components(schemas(Details)),
)]
struct BaseDocument;

/// The status, name and meaning of the problems that any route may answer with.
const PROBLEMS: [(&str, &str, &str); 5] = [
    ("400", "Malformed", "A parameter or the body is malformed, unknown or repeated."),
    ("422", "PastLimit", "The request is past a limit, given as `limit`, or is mathematically impossible."),
    ("429", "RateLimited", "The client is past the rate limit. See `Retry-After`."),
    (
        "503",
        "NotYet",
        "The digits are still being computed, or the service is busy or lacks its database. See `Retry-After`.",
    ),
    ("default", "Problem", "Any other refusal or failure."),
];

pub struct Spec(OpenApi);

impl Spec {
    /// Completes `routes`, which describes only the routes, with the title, the tags and the shared responses.
    pub fn new(routes: OpenApi) -> Self {
        Self(with_problems(<BaseDocument as utoipa::OpenApi>::openapi().merge_from(routes)))
    }

    /// The document with `base` as its server URL, as clients behind a proxy need it.
    pub fn with_base_path(&self, base: &BasePath) -> Self {
        let mut document = self.0.clone();
        document.servers =
            Some(base.as_str()).filter(|base| !base.is_empty()).map(|base| vec![Server::new(base)]);
        Self(document)
    }

    pub fn yaml(&self) -> String {
        yaml_serde::to_string(&self.in_order()).expect("the document is plain data")
    }

    pub fn json(&self) -> String {
        serde_json::to_string(&self.in_order()).expect("the document is plain data")
    }

    /// The document with the media types of `POST /pi/check` reversed. Swagger UI's form offers the first of them,
    /// and utoipa's sorting would put the file upload before text.
    fn in_order(&self) -> Value {
        // Going by way of JSON saves compiling a second serialiser for every type of the document.
        let json = serde_json::to_string(&self.0).expect("the document is plain data");
        let mut document: Value = serde_json::from_str(&json).expect("it has just been written");
        let body = &mut document["paths"]["/pi/check"]["post"]["requestBody"]["content"];
        if let Value::Mapping(types) = body {
            *types = Vec::from_iter(std::mem::take(types)).into_iter().rev().collect();
        }
        document
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.paths.paths.keys().map(String::as_str)
    }
}

/// Adds the admin token's security scheme, and the problem responses that the routes share.
fn with_problems(mut document: OpenApi) -> OpenApi {
    let components = document.components.get_or_insert_default();
    components.add_security_scheme("admin", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    for (_, name, meaning) in PROBLEMS {
        let content = Content::new(Some(Ref::from_schema_name("Problem")));
        let response = ResponseBuilder::new().description(meaning).content(problem::CONTENT_TYPE, content);
        components.responses.insert(name.into(), response.build().into());
    }
    for item in document.paths.paths.values_mut() {
        for operation in [&mut item.get, &mut item.post, &mut item.delete].into_iter().flatten() {
            let has_limits = operation.parameters.is_some() || operation.request_body.is_some();
            for (status, name, _) in
                PROBLEMS.into_iter().filter(|(status, ..)| has_limits || *status != "422")
            {
                operation
                    .responses
                    .responses
                    .entry(status.into())
                    .or_insert(RefOr::Ref(Ref::from_response_name(name)));
            }
        }
    }
    document
}
