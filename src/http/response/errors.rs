//! How each error of the layers below is worded for an HTTP client. Only here do messages name routes.

use std::fmt::Display;

use super::links;
use super::problem::{Code, Problem};
use crate::checker::reader::{Advice, Unreadable};
use crate::limit::{Exceeded, Quantity};
use crate::report::ChoiceError;
use crate::report::identify::MissingNumber;
use crate::series::ErrorKind;
use crate::series::formula::FormulaError;
use crate::service::{Bound, Busy, Error};
use crate::text::ParseError;
use crate::{archive, store};

/// The path parameter that names a series or a job.
const ID: &str = "id";

impl Problem {
    pub fn malformed_value(parameter: &str, error: &ParseError) -> Self {
        Self::new(Code::MalformedValue, format!("{parameter}: {error}"))
            .about(parameter)
            .suggesting(error.suggestion())
    }

    pub fn unknown_job(id: impl Display) -> Self {
        Self::new(Code::UnknownJob, format!("there is no job {id}; {} lists them", links::to("/jobs")))
            .about(ID)
    }

    /// Blames the parameter `name` instead of `id`, for a route that takes its series from the query and not the
    /// path.
    pub fn with_id_named(self, name: &str) -> Self {
        self.with(|details| {
            details.parameter.iter_mut().filter(|it| *it == ID).for_each(|it| *it = name.into())
        })
    }

    fn too_large<B>(exceeded: &Exceeded<B>, detail: String) -> Self {
        let parameter =
            if exceeded.quantity == Quantity::Value("r") { Some(ID) } else { exceeded.quantity.parameter() };
        Self::new(Code::LimitExceeded, detail)
            .with_limit(exceeded.limit)
            .with(|details| details.parameter = parameter.map(Into::into))
    }
}

impl From<ErrorKind> for Problem {
    fn from(error: ErrorKind) -> Self {
        let detail = error.to_string();
        match error {
            ErrorKind::Unknown { .. } => Self::new(Code::UnknownSeries, detail).about(ID),
            ErrorKind::Diverges { least, .. } => Self::new(Code::SeriesDiverges, detail)
                .about(ID)
                .with(|details| details.minimum = Some(least)),
            ErrorKind::NoRadicals(series) => {
                let route = links::to(&format!("/series/{}/radicals", series.r()));
                let derived = if series.check_closed_form().is_ok() {
                    format!(", or {route} to derive some")
                } else {
                    String::new()
                };
                Self::new(Code::NoRadicals, format!("{detail}; use derivation=modular{derived}"))
                    .about("derivation")
            }
            ErrorKind::NoClosedForm { .. } => {
                let advice =
                    format!("; {} marks the fastest series that have them", links::to("/series/records"));
                Self::new(Code::NoRadicals, detail + &advice).about(ID)
            }
            ErrorKind::Formula { parameter, cause } => match cause {
                _ if let Some(limit) = cause.limit() => {
                    Self::new(Code::LimitExceeded, detail).with_limit(limit)
                }
                FormulaError::NearZero | FormulaError::NegativeRadicand => {
                    Self::new(Code::ImpossibleValue, detail)
                }
                FormulaError::MissingOperator { .. } => Self::new(
                    Code::MalformedValue,
                    detail + "; in a URL, + means a space, so write it as %2B",
                ),
                _ => Self::new(Code::MalformedValue, detail),
            }
            .about(parameter),
            ErrorKind::VagueRatio => Self::new(Code::ImpossibleValue, detail).about("z"),
            ErrorKind::Zero { parameter } => Self::new(Code::ImpossibleValue, detail).about(parameter),
            ErrorKind::ZeroPrecision => Self::new(Code::ImpossibleValue, detail).about("precision"),
            ErrorKind::TooLarge(exceeded) => Self::too_large(&exceeded, detail),
            ErrorKind::DegreeTooHigh { limit, is_for_digits, .. } => {
                let advice = format!("; {} lists fast series of low degree", links::to("/series/records"));
                Self::new(Code::LimitExceeded, detail + if is_for_digits { &advice } else { "" })
                    .with_limit(limit)
                    .about(ID)
            }
            ErrorKind::Disagreement(_) => Self::internal(detail),
            ErrorKind::Cancelled(_) => Self::temporary(Code::Busy, detail, 1),
        }
    }
}

impl From<ChoiceError> for Problem {
    fn from(error: ChoiceError) -> Self {
        let detail = error.to_string();
        match error {
            ChoiceError::Malformed(_) => Self::new(Code::MalformedValue, detail).about(ID),
            ChoiceError::Misspelled { suggestion, .. } => {
                Self::new(Code::UnknownSeries, detail).about(ID).suggesting(Some(suggestion))
            }
            ChoiceError::OtherBranch(_) => Self::new(Code::ImpossibleValue, detail).about("branch"),
            ChoiceError::OtherLevel(_) => Self::new(Code::ImpossibleValue, detail).about("level"),
            ChoiceError::Series(error) => error.into(),
        }
    }
}

impl From<MissingNumber> for Problem {
    fn from(error: MissingNumber) -> Self {
        Self::new(Code::MalformedValue, error.to_string()).about(error.parameter)
    }
}

impl From<Unreadable> for Problem {
    fn from(error: Unreadable) -> Self {
        let advice = error.cause.advice();
        let detail = format!("{error}{}", advice.map_or(String::new(), |advice| advice.describe("")));
        // A parameter that is merely missing is not at fault.
        let parameter = match advice {
            Some(Advice::OmitStart | Advice::OmitStartAndRadix) => Some("start"),
            Some(Advice::OmitStrict) => Some("strict"),
            Some(Advice::GiveStart) | None => None,
        };
        Self::new(Code::UnreadableFile, detail).with(|details| {
            details.parameter = parameter.map(Into::into);
            details.line = Some(error.place.line);
            details.column = Some(error.place.column);
            details.cause = Some(error.cause.to_string());
        })
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let detail = error.public_message();
        match error {
            Error::Pattern(error) => Self::malformed_value("q", &error),
            Error::ZeroMatches => Self::new(Code::MalformedValue, detail).about("limit"),
            Error::ZeroDigits => Self::new(Code::ImpossibleValue, detail).about("digits"),
            Error::ZeroLength | Error::NoWholeString { .. } => {
                Self::new(Code::ImpossibleValue, detail).about("length")
            }
            Error::NoArchiveSearch => Self::new(Code::ImpossibleValue, detail).about("source"),
            Error::NotArchived { nearest, .. } => Self::new(Code::LimitExceeded, detail)
                .about("from")
                .with(|details| details.nearest = nearest.map(Into::into)),
            Error::BinaryFromZero => Self::new(Code::ImpossibleValue, detail).about("start"),
            Error::TooLarge { exceeded, nearest } => {
                let advice = match exceeded.bound {
                    Bound::OnDemand => {
                        format!("; an administrator can store more with POST {}", links::to("/jobs"))
                    }
                    Bound::Page => "; page on with from=next".into(),
                    _ => String::new(),
                };
                Self::too_large(&exceeded, detail + &advice)
                    .with(|details| details.nearest = nearest.map(Into::into))
            }
            Error::SeriesTooSlow(_) => Self::new(Code::LimitExceeded, detail).with_limit(0),
            Error::AnswerTooLarge => Self::new(Code::LimitExceeded, detail),
            Error::Unreadable(error) => error.into(),
            Error::Series(error) => error.into(),
            Error::Store(cause @ store::Error::Unavailable(_)) => {
                Self::temporary(Code::StoreUnavailable, detail, 2).caused_by(cause)
            }
            Error::Store(cause) => Self::temporary(
                Code::StoreUnavailable,
                detail + "; digits that are stored are still served",
                60,
            )
            .caused_by(cause),
            Error::Archive(cause) if cause.fault != archive::Fault::Unavailable => {
                Self::new(Code::ArchiveDamaged, detail).caused_by(cause)
            }
            Error::Archive(_) | Error::ArchiveStalled(_) => {
                Self::temporary(Code::ArchiveUnavailable, detail + "; proven digits are still served", 10)
                    .caused_by(error)
            }
            Error::UnknownJob(id) => Self::unknown_job(id),
            Error::JobEnded(job) => Self::temporary(Code::JobEnded, detail, 30).about_job(job.id),
            Error::RepairOverdue { job } => Self::temporary(Code::JobPending, detail, 10).about_job(job),
            Error::Busy(Busy::Stopping) => Self::temporary(Code::NotReady, detail + "; try again shortly", 2),
            Error::Busy(_) => Self::temporary(Code::Busy, detail + "; try again shortly", 2),
            Error::MemoryTooSmall { .. }
            | Error::UnknownRadix(_)
            | Error::JobKeepsDying { .. }
            | Error::Panicked => Self::internal(detail),
        }
    }
}
