//! The 404 reply, with a guess at the route that was meant.

use super::SPEC;
use crate::http::response::links;
use crate::http::response::problem::{Code, Problem};
use crate::series::Series;
use crate::text::guess::{Synonyms, guess};
use crate::text::{parse_count, quoted};

/// Words that people try in place of each segment of a path.
const SEGMENTS: &Synonyms = &[
    ("docs", "swagger swagger-ui swagger-ui.html redoc api api-docs doc documentation help reference manual"),
    ("openapi.json", "swagger.json api-docs.json openapi spec schema"),
    ("openapi.yaml", "swagger.yaml swagger.yml"),
    ("healthz", "health healthcheck live livez liveness ping alive"),
    ("readyz", "ready readiness"),
    ("status", "version info about limits archive archives"),
    ("metrics", "prometheus"),
    ("pi", "digits digit decimals value compute calculate %CF%80"),
    ("search", "find lookup birthday"),
    ("stats", "statistics frequency frequencies histogram distribution"),
    ("check", "verify validate compare"),
    ("series", "formula formulas algorithms constants"),
    ("terms", "coefficients coeffs"),
    ("exact", "polynomial polynomials"),
    ("radicals", "closed closed-form closedform closed_form roots surds"),
    ("identify", "recognize recognise match"),
    ("convergence", "errors plot"),
    ("jobs", "tasks queue"),
    ("events", "progress stream sse"),
];

/// Segments that people put before a route out of habit.
const PREFIXES: [&str; 5] = ["api", "v1", "v2", "v3", "pi"];
const ID: &str = "{id}";

/// The problem for an unknown `path`. It suggests a likely route, or else lists them all.
pub fn not_found(path: &str) -> Problem {
    let routes: Vec<_> = SPEC.paths().chain(["/docs"]).collect();
    let suggestion = likely_route(path, &routes).map(|route| links::to(&route));
    let advice = match &suggestion {
        Some(route) => {
            format!("did you mean {route}? {} lists every route", links::to("/docs"))
        }
        None => format!(
            "the routes are {}",
            routes.iter().map(|route| links::to(route)).collect::<Vec<_>>().join(", ")
        ),
    };
    Problem::new(Code::UnknownRoute, format!("there is nothing at {}; {advice}", quoted(&links::to(path))))
        .suggesting(suggestion)
}

fn likely_route(path: &str, routes: &[&str]) -> Option<String> {
    let routes: Vec<Vec<_>> = routes.iter().map(|route| route.split('/').skip(1).collect()).collect();
    let segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
    let habitual = segments.iter().take_while(|segment| PREFIXES.contains(segment)).count();
    let mut endings = (0..=habitual.min(PREFIXES.len())).map(|skipped| &segments[skipped..]);
    endings.find_map(|segments| match segments {
        ["index.html"] => Some("/".into()),
        ["docs" | "swagger" | "swagger-ui", "index.html"] => Some("/docs".into()),
        ["pi" | "digits", count] if let Ok(count) = parse_count(count) => Some(format!("/pi?digits={count}")),
        ["series", id, "constants"] => segment_by_segment(&["series", id], &routes),
        [only] if Series::named(only).is_ok() => segment_by_segment(&["series", only], &routes),
        [only] => by_last_segment(only, &routes),
        _ => segment_by_segment(segments, &routes),
    })
}

/// Guesses a route by narrowing the candidates with each segment in turn.
fn segment_by_segment(segments: &[&str], routes: &[Vec<&str>]) -> Option<String> {
    let mut routes: Vec<_> = routes.iter().filter(|route| route.len() == segments.len()).collect();
    let mut path = String::new();
    for (depth, segment) in segments.iter().enumerate() {
        let names: Vec<_> = routes.iter().map(|route| route[depth]).filter(|name| *name != ID).collect();
        let is_id = Series::named(segment).is_ok() || segment.parse::<u64>().is_ok();
        let name = guess(segment, &names, SEGMENTS).filter(|_| !is_id).or(is_id.then_some(ID))?;
        routes.retain(|route| route[depth] == name);
        path = format!("{path}/{}", if name == ID { segment } else { name });
    }
    (!routes.is_empty()).then_some(path)
}

/// Guesses the shortest route whose last segment resembles `segment`.
fn by_last_segment(segment: &str, routes: &[Vec<&str>]) -> Option<String> {
    let names: Vec<_> =
        routes.iter().map(|route| route[route.len() - 1]).filter(|name| *name != ID).collect();
    let name = guess(segment, &names, SEGMENTS)?;
    let shortest = routes.iter().filter(|route| route.ends_with(&[name])).min_by_key(|route| route.len())?;
    Some(format!("/{}", shortest.join("/")))
}
