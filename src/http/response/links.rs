//! Links to the service's own routes, under the path at which a proxy shows them.

use std::sync::Arc;

tokio::task_local! {
    /// The base path of the current connection. It is task-local because errors are worded where the settings are out
    /// of reach.
    static BASE_PATH: BasePath;
}

/// The path prefix under which a proxy shows the service. It is empty, or starts with a slash and does not end in
/// one.
#[derive(Clone, Default)]
pub struct BasePath(Arc<str>);

impl BasePath {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let is_segment = |segment: &str| {
            !matches!(segment, "" | "." | "..")
                && segment
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-._~%!$&'()*+,;=:@".contains(&byte))
        };
        let text = text.trim();
        let path = text.strip_prefix('/').unwrap_or(text).trim_end_matches('/');
        match path {
            "" => Ok(Self::default()),
            _ if path.split('/').all(is_segment) => Ok(Self(format!("/{path}").into())),
            _ => Err("write only the path, like /pi-api, and percent-encode any other character"),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Runs `work` with this as the base path of every link that it makes.
    pub fn scope<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        BASE_PATH.scope(self, work)
    }
}

/// The path of `route` as clients see it, with the base path in front.
pub fn to(route: &str) -> String {
    BASE_PATH.try_with(|base| format!("{}{route}", base.0)).unwrap_or_else(|_| route.into())
}

pub fn to_job(id: i64) -> String {
    to(&format!("/jobs/{id}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_path_is_a_path_and_nothing_more() {
        for (text, path) in [("/pi-api", "/pi-api"), ("a/b/", "/a/b"), ("/", ""), ("", "")] {
            assert_eq!(BasePath::parse(text).unwrap().as_str(), path);
        }
        for text in
            ["//host", "https://host/a", "/a?b", "/a#b", "/a b", "/{a}", "/a/../b", "/π", "/a>", "/\\b"]
        {
            assert!(BasePath::parse(text).is_err(), "{text}");
        }
    }
}
