//! Tests of faults that only code inside the crate can cause. `tests/` drives the real binary for the rest.

use axum::body::Body;
use axum::http::{Request, StatusCode, header};
use axum::routing::get;
use serde_json::Value;

use super::response::problem;
use super::*;
use crate::service::{self, Role};

async fn app() -> Shared {
    let settings = service::Settings {
        series: "campbell".parse().unwrap(),
        role: Role::Compute,
        threads: 2,
        has_index: true,
        warm_digits: 0,
        on_demand_digits: 1_000_000,
        on_demand_position: 0,
        max_digits: 1_000_000,
        wait: Duration::from_secs(60),
        archives: Vec::new(),
        archive_access: Default::default(),
        archive_search_digits: 0,
        cache_bytes: 1 << 20,
        memory_bytes: 1 << 30,
    };
    let service = Service::open(settings, "sqlite::memory:").await.unwrap();
    service.worker.start(|_| true);
    let settings = Settings {
        base_path: BasePath::default(),
        admin_token: None,
        rate_limit: None,
        trusted_proxies: Vec::new(),
        cors_origins: Vec::new(),
        client_timeout: Duration::from_secs(60),
        idle_timeout: Duration::from_secs(60),
        max_body_bytes: 0,
        max_connections: 1,
        dropped_log_lines: DroppedLines::default(),
    };
    App::new(service, settings)
}

async fn ask(app: &Shared, path: &str) -> (StatusCode, String, Value) {
    async fn broken() {
        panic!("an inner secret");
    }
    let routes = routes::all().route("/broken", get(broken)).with_state(Arc::clone(app));
    let request = Request::get(path).header(header::HOST, "test").body(Body::empty()).unwrap();
    let (head, body) = middleware::handle(app, &routes, [127, 0, 0, 1].into(), request).await.into_parts();
    let body = axum::body::to_bytes(body, usize::MAX).await.unwrap();
    (
        head.status,
        head.headers[header::CONTENT_TYPE].to_str().unwrap().into(),
        serde_json::from_slice(&body).unwrap(),
    )
}

#[tokio::test]
async fn a_disagreement_stores_nothing_serves_nothing_and_is_logged() {
    let log = tempfile::NamedTempFile::new().unwrap();
    tracing_subscriber::fmt().with_ansi(false).with_writer(log.reopen().unwrap()).init();
    let app = app().await;
    app.service.worker.corrupt_constants();

    let (status, content_type, problem) = ask(&app, "/pi?digits=5").await;
    assert_eq!((status, content_type.as_str()), (StatusCode::SERVICE_UNAVAILABLE, problem::CONTENT_TYPE));
    assert!(problem["detail"].as_str().unwrap().contains("contradicts"), "{problem}");
    let (_, _, status) = ask(&app, "/status").await;
    assert_eq!((&status["stored"]["10"], &status["computations"]), (&0.into(), &serde_json::json!([])));
    let log = std::fs::read_to_string(log.path()).unwrap();
    assert!(log.lines().any(|line| line.contains("ERROR") && line.contains("contradicts")), "{log}");

    assert_eq!(ask(&app, "/pi?start=762&digits=6").await.2["value"], "999999");
}

#[tokio::test]
async fn a_panic_is_a_problem_that_keeps_its_message_inside() {
    let app = app().await;
    let (status, content_type, problem) = ask(&app, "/broken").await;
    assert_eq!((status, content_type.as_str()), (StatusCode::INTERNAL_SERVER_ERROR, problem::CONTENT_TYPE));
    assert!(!problem.to_string().contains("secret"));
    assert_eq!(ask(&app, "/healthz").await.0, StatusCode::OK);
}
