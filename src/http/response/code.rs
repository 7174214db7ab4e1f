//! The kinds of problem, by the names that programs see.

use axum::http::StatusCode;

/// Declares each code once, for its name, its usual status and its line in the OpenAPI document.
macro_rules! codes {
    ($($variant:ident $name:literal $status:literal $meaning:literal,)*) => {
        #[derive(Clone, Copy)]
        pub enum Code {
            $($variant,)*
        }

        /// The name, status and meaning of each [`Code`], in the order of its variants.
        const CODES: &[(&str, u16, &str)] = &[$(($name, $status, $meaning),)*];
    };
}

codes! {
    UnknownParameter "unknown_parameter" 400 "A parameter or a field is not one that the route takes",
    RepeatedParameter "repeated_parameter" 400 "A parameter is given twice",
    MalformedValue "malformed_value" 400 "A parameter's value cannot be read",
    MalformedRequest "malformed_request" 400 "The path, a header or the body cannot be read",
    UnreadableFile "unreadable_file" 400 "The checker cannot read the file; see `line`, `column` and `cause`",
    Unauthorized "unauthorized" 401 "The admin token is missing or wrong",
    AdminDisabled "admin_disabled" 403 "The service has no admin token",
    UnknownRoute "unknown_route" 404 "There is no such route",
    UnknownSeries "unknown_series" 404 "There is no such series",
    UnknownJob "unknown_job" 404 "There is no such job",
    MethodNotAllowed "method_not_allowed" 405 "The route does not take this method",
    BodyTimeout "body_timeout" 408 "The body stalled",
    PreconditionFailed "precondition_failed" 412 "A precondition does not hold",
    RangeNotSatisfiable "range_not_satisfiable" 416 "`Range` starts past the end",
    LimitExceeded "limit_exceeded" 422 "A limit is passed; see `limit`. The status is 413 for a body, and 431 for a head",
    SeriesDiverges "series_diverges" 422 "The series does not converge at this r; see `minimum`",
    NoRadicals "no_radicals" 422 "No radicals are built in or can be derived for the series",
    ImpossibleValue "impossible_value" 422 "A value has no meaning, alone or beside the others",
    RateLimited "rate_limited" 429 "The client is past the rate limit",
    ArchiveDamaged "archive_damaged" 500 "The archive's file is damaged or wrong",
    InternalError "internal_error" 500 "The service failed",
    JobPending "job_pending" 503 "The digits are still being computed; see `job`",
    JobEnded "job_ended" 503 "The job failed or was cancelled; see `job`",
    NotReady "not_ready" 503 "The service is warming up or shutting down",
    Busy "busy" 503 "The service has no room for the request just now",
    StoreUnavailable "store_unavailable" 503 "The database is down, full, read-only or damaged",
    ArchiveUnavailable "archive_unavailable" 503 "The archive cannot be read just now",
}

impl Code {
    pub fn name(self) -> &'static str {
        CODES[self as usize].0
    }

    pub fn status(self) -> StatusCode {
        StatusCode::from_u16(CODES[self as usize].1).expect("the table holds valid statuses")
    }

    /// The OpenAPI schema of `code`. It lists the codes in prose, because an `enum` would make generated clients
    /// refuse a code that is added later.
    pub fn schema() -> utoipa::openapi::ObjectBuilder {
        let lines: String =
            CODES.iter().map(|(name, _, meaning)| format!("\n- `{name}`: {meaning}.")).collect();
        let description = format!("The kind of problem, for programs. Later releases may add more.\n{lines}");
        utoipa::openapi::ObjectBuilder::new()
            .schema_type(utoipa::openapi::Type::String)
            .description(Some(description))
    }
}
